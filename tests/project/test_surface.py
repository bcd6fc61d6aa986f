"""What programs and saved models rely on. A release may add to a stored surface, but change or drop nothing in it.

To store a new release's, from the folder tests:

    PYTHONPATH=. python project/test_surface.py > project/stored/surface_VERSION.json
"""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import pytest
from cities import FEED

import parkride
from parkride import api, solver
from parkride.cli.arguments import build_parser
from parkride.solver.parameters import ALGORITHMS

STORED = sorted((Path(__file__).parent / "stored").glob("surface_*.json"))
ORDERED = ("options", "positional")


def arguments(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return {
        "positional": [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD],
        "named": [p.name for p in parameters],
    }


def output_fields(name, folder):
    city = dict(parkride.examplecity())
    for table, text in FEED.items():
        (folder / f"{table}.txt").write_text(text)
    inputs = {
        "calibrate": {**city, "SITE_COUNT_FIELD": "road_limit"},
        "invest": {**city, "BUDGET": 100, "STALL_COST": 1},
        "candidates": {"RAIL": city["RAIL"]},
        "gtfs": {"FEED": folder},
        "examplecity": {},
        "crowding": {},
    }
    names = [output.name for output in ALGORITHMS[name].layer_outputs]
    result = api.run(name, {**inputs.get(name, city), **dict.fromkeys(names, True)})
    return {output: list(result[output].columns) for output in names}


def surface(folder):
    commands = next(action for action in build_parser()._actions if action.dest == "command").choices
    return {
        "algorithms": {
            name: {
                "parameters": {
                    p.name: {
                        "kind": type(p).__name__,
                        "default": p.shown(p.default),
                        "options": getattr(p, "words", []),
                    }
                    for p in algorithm.parameters
                },
                "outputs": {output.name: type(output).__name__ for output in algorithm.outputs},
                "fields": output_fields(name, folder),
                "function": arguments(getattr(parkride, name)),
            }
            for name, algorithm in ALGORITHMS.items()
        },
        "flags": {name: sorted(command._option_string_actions) for name, command in commands.items()},
        "names": {"parkride": parkride.__all__, "parkride.solver": solver.__all__},
        "arrays": {
            **{
                f.__qualname__: arguments(f)
                for f in (solver.solve, solver.evaluate, solver.Problem.from_costs, solver.Problem.from_legs)
            },
            **{c.__name__: arguments(c) for c in (solver.Rules, solver.Concentration, parkride.Feedback)},
            "Plan": [field.name for field in dataclasses.fields(solver.Plan)]
            + [n for n in vars(solver.Plan) if n == "gap"],
        },
    }


def breaks(old, new, path=()):
    if isinstance(old, dict):
        return [
            fault
            for key in old
            for fault in (breaks(old[key], new[key], (*path, key)) if key in new else [(*path, key)])
        ]
    if isinstance(old, list):
        return [] if (new[: len(old)] == old if path[-1] in ORDERED else set(old) <= set(new)) else [path]
    return [] if old == new else [path]


def test_the_comparison_allows_additions_only():
    old = {"options": ["a", "b"], "fields": ["x"], "default": "1"}
    assert breaks(old, {"options": ["a", "b", "c"], "fields": ["w", "x"], "default": "1", "more": 1}) == []
    assert breaks(old, {"options": ["b", "a"], "default": "2"}) == [("options",), ("fields",), ("default",)]


@pytest.mark.parametrize("version", ["1.0", *(path.stem.split("_")[1] for path in STORED[1:])])
def test_nothing_released_has_changed(version, tmp_path):
    released = json.loads((Path(__file__).parent / "stored" / f"surface_{version}.json").read_text())
    assert breaks(released, surface(tmp_path)) == []


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        parts = surface(Path(scratch))
    # A line for each algorithm or command keeps the file short.
    lines = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for part, items in parts.items()
    ]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
