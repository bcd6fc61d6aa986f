"""The parser of the command line, whose flags are made from the declarations."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from .. import __version__
from ..solver.errors import InputError
from ..solver.messages import NOTHING, Message, tr
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.kinds import Algorithm, Choice, Field, File, Flag, Number, Parameter, Source
from ..solver.wording import sentences


class Parser(argparse.ArgumentParser):
    """A parser that raises InputError for a mistake, instead of printing the usage and exiting."""

    def error(self, message: str) -> NoReturn:
        problem = message[0].upper() + message[1:]
        raise InputError(tr("{problem}. See '{command}'.", problem=problem, command=f"{self.prog} --help"))


def flag(name: str) -> str:
    """Return the flag of a parameter or output, such as --min-spacing for MIN_SPACING."""
    return "--" + name.lower().replace("_", "-")


def build_parser() -> Parser:
    """Build the parser, with a subcommand for each algorithm and one for the demo."""
    parser = Parser(
        prog="parkride", description=_paragraph(tr("Park & Ride Planner: choose park-and-ride sites, without QGIS."))
    )
    parser.add_argument("--version", action="version", version=f"parkride {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="ALGORITHM", required=True)
    for algorithm in ALGORITHMS.values():
        command = commands.add_parser(
            algorithm.id,
            help=_escaped(algorithm.summary),
            description=_paragraph(sentences(*algorithm.help)),
            epilog=_paragraph(tr("To name a layer in a GeoPackage, write it as in city.gpkg:zones.")),
            usage=f"%(prog)s [{_escaped(tr('flags'))}]",
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,
        )
        _add_flags(command, algorithm)
        command.add_argument(
            "--settings",
            metavar="FILE",
            help=_escaped(
                tr("Read the parameters from a JSON file, as made by 'Copy as JSON' in QGIS. Flags override it.")
            ),
        )
        command.add_argument(
            "--overwrite",
            action="store_true",
            help=_escaped(tr("Allow the outputs that are named in the settings file to replace existing files.")),
        )
        _add_printing_flags(command)
    demo = commands.add_parser(
        "demo", help=_escaped(tr("Locates sites in the example city.")), argument_default=argparse.SUPPRESS
    )
    demo.add_argument("--folder", help=_escaped(tr("Save the city, the results and the report in this folder.")))
    _add_printing_flags(demo)
    return parser


def _escaped(message: Message) -> str:
    """Render a help or usage text, which argparse treats as a %-format string."""
    return message.render().replace("%", "%%")


def _paragraph(message: Message) -> str:
    """Render a description or an epilog, which argparse treats as a %-format string only if it contains "%(prog)"."""
    text = message.render()
    return _escaped(message) if "%(prog)" in text else text


def _add_printing_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help=_escaped(tr("Print the numeric outputs as JSON.")))
    command.add_argument("--quiet", action="store_true", help=_escaped(tr("Show only warnings in the log.")))


def _add_flags(command: argparse.ArgumentParser, algorithm: Algorithm) -> None:
    everyday = command.add_argument_group(tr("parameters"))
    outputs = command.add_argument_group(tr("outputs"))
    advanced = command.add_argument_group(tr("advanced parameters"))
    for parameter in algorithm.parameters:
        group, name = everyday if parameter.everyday else advanced, parameter.name
        text = _help(parameter.caption, parameter.help, parameter.shown(parameter.default))
        options: dict[str, Any] = {"nargs": "?", "const": True} if isinstance(parameter, Flag) else {}
        group.add_argument(flag(name), dest=name, metavar=_metavar(parameter), help=text, **options)
        if isinstance(parameter, Flag):
            text = _escaped(tr("Turn {flag} off.", flag=flag(name)))
            group.add_argument(flag(f"no_{name}"), dest=name, action="store_false", help=text)
    for output in algorithm.file_outputs:
        outputs.add_argument(flag(output.name), dest=output.name, metavar="FILE", help=_help(output.label, output.help))


def _help(label: Message, help: Message, default: str = "") -> str:
    ending = tr("Default: {value}.", value=default) if default else NOTHING
    return _escaped(sentences(tr("{label}.", label=label), help, ending))


def _metavar(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        return "|".join(parameter.words)
    names = {Source: "FILE", File: "FILE", Field: "FIELD", Number: "N", Flag: "true|false"}
    return names.get(type(parameter), "TEXT")
