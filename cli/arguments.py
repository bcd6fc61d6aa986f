"""The command's flags, made from the declarations."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from .. import __version__
from ..solver.errors import InputError
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.kinds import Algorithm, Choice, Field, File, Flag, Number, Parameter, Source


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


def flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")


def build_parser() -> Parser:
    parser = Parser(prog="parkride", description="Park & Ride Planner: choose park-and-ride sites, without QGIS.")
    parser.add_argument("--version", action="version", version=f"parkride {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="ALGORITHM", required=True)
    for algorithm in ALGORITHMS.values():
        command = commands.add_parser(
            algorithm.id,
            help=algorithm.summary,
            description=" ".join(algorithm.help),
            epilog="A layer in a GeoPackage is written city.gpkg:zones.",
            usage="%(prog)s [flags]",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        _add_flags(command, algorithm)
        command.add_argument(
            "--settings", metavar="FILE", help='The JSON of QGIS\'s "Copy as JSON". Flags override it.'
        )
        command.add_argument(
            "--overwrite", action="store_true", help="Let the outputs that the settings file names replace files."
        )
        _add_printing(command)
    demo = commands.add_parser("demo", help="Locates sites in the example city.", argument_default=argparse.SUPPRESS)
    demo.add_argument("--folder", help="Keep the city, the results and the report here.")
    _add_printing(demo)
    return parser


def _add_printing(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="Print the numeric outputs as JSON.")
    command.add_argument("--quiet", action="store_true", help="Keep the log to warnings.")


def _add_flags(command: argparse.ArgumentParser, algorithm: Algorithm) -> None:
    groups = {True: command.add_argument_group("parameters")}
    outputs = command.add_argument_group("outputs")
    groups[False] = command.add_argument_group("advanced parameters")
    for parameter in algorithm.parameters:
        group, text = groups[parameter.everyday], _help(parameter).replace("%", "%%")
        options: dict[str, Any] = {"nargs": "?", "const": True} if isinstance(parameter, Flag) else {}
        group.add_argument(flag(parameter.name), dest=parameter.name, metavar=_metavar(parameter), help=text, **options)
        if isinstance(parameter, Flag):
            group.add_argument(
                flag(f"no_{parameter.name}"), dest=parameter.name, action="store_false", help="Turn it off."
            )
    for output in algorithm.file_outputs:
        text = f"{output.label}. {output.help}".replace("%", "%%")
        outputs.add_argument(flag(output.name), dest=output.name, metavar="FILE", help=text)


def _help(parameter: Parameter) -> str:
    default = parameter.shown(parameter.default)
    return f"{parameter.caption}. {parameter.help}" + (f" Default: {default}." if default else "")


def _metavar(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        return "|".join(parameter.words)
    names = {Source: "FILE", File: "FILE", Field: "FIELD", Number: "N", Flag: "true|false"}
    return names.get(type(parameter), "TEXT")
