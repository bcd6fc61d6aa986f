"""Print the coverage of each part of the plugin from SlipCover's JSON report, and fail if the total is too low."""

from __future__ import annotations

import argparse
import json
from collections import Counter, defaultdict
from pathlib import Path

KEYS = ("executed_lines", "missing_lines", "executed_branches", "missing_branches")


def percent(counts: Counter[str], *kinds: str) -> float:
    """Return the percentage of the lines, the branches or both that were run."""
    executed, missing = (sum(counts[f"{state}_{kind}"] for kind in kinds) for state in ("executed", "missing"))
    return 100 * executed / max(executed + missing, 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("floor", type=float, help="the lowest percentage of lines and branches together that passes")
    arguments = parser.parse_args()

    parts: dict[str, Counter[str]] = defaultdict(Counter)
    for name, file in json.loads(arguments.report.read_text(encoding="utf-8"))["files"].items():
        folder, *rest = Path(name).parts
        parts[folder if rest else "top level"].update({key: len(file[key]) for key in KEYS})
    total = sum(parts.values(), Counter[str]())

    print(f"{'Coverage, %':12}{'lines':>10}{'branches':>10}{'together':>10}")
    for part, counts in [*sorted(parts.items()), ("all", total)]:
        shares = percent(counts, "lines"), percent(counts, "branches"), percent(counts, "lines", "branches")
        print(f"{part:12}" + "".join(f"{share:10.1f}" for share in shares))
    if (reached := percent(total, "lines", "branches")) < arguments.floor:
        raise SystemExit(f"Coverage is {reached:.2f} %, which is below the floor of {arguments.floor:g} %.")
