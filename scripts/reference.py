"""Print the page docs/reference.md, which is made from the declarations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from parkride.solver.messages import Message
from parkride.solver.parameters import ALGORITHMS, EVALUATE, LOCATE, PLAN
from parkride.solver.parameters.kinds import Algorithm, Choice, LayerOutput, Number, Parameter, Source

INTRODUCTION = """# Reference

`make reference` writes this page from the declarations. A parameter has the same name everywhere: `MIN_SPACING` in
Processing, `--min-spacing` on the command line and `min_spacing` in Python. Names in bold are on the first page of a
dialog, and the others are under its advanced parameters. Rates, shares and gaps are percentages.

If a field of your candidates has the same name as an output field, in any letter case, the output field keeps the name
and yours gets the ending `_2`.
"""
SHARED = [
    parameter for parameter in LOCATE.parameters if parameter in EVALUATE.parameters and parameter in PLAN.parameters
]


def markdown(message: Message) -> str:
    """Render a message with names and options as code, and escape the bar, which would end a table cell."""
    return message.render(lambda name, option: f"`{option or name}`").replace("|", r"\|")


def parameter_table(parameters: Iterable[Parameter]) -> Iterator[str]:
    """Yield the lines of a table of parameters."""
    yield "\n| Parameter | Label | Default | Meaning |\n|---|---|---|---|"
    for parameter in parameters:
        name = f"**`{parameter.name}`**" if parameter.everyday else f"`{parameter.name}`"
        default = "required" if parameter.required else parameter.shown(parameter.default)
        yield f"| {name} | {parameter.caption} | {default} | {markdown(parameter.help)}{_values(parameter)} |"


def _values(parameter: Parameter) -> str:
    """Describe the values that a parameter allows, unless they are obvious."""
    if isinstance(parameter, Choice):
        return " Values: " + ", ".join(f"{index} `{word}`" for index, word in enumerate(parameter.words)) + "."
    if isinstance(parameter, Number) and (parameter.above_low or parameter.low > 0 or parameter.high < 1e4):
        return f" It must be {parameter.allowed}."
    if isinstance(parameter, Source) and parameter.geometry:
        return f" Geometry: {' or '.join(kind + 's' for kind in parameter.geometry)}."
    return ""


def section(algorithm: Algorithm) -> Iterator[str]:
    """Yield the lines of an algorithm's section."""
    description = " ".join(map(markdown, algorithm.help[:2]))
    yield f"\n## `parkride:{algorithm.id}`\n\n**{algorithm.title}.** {algorithm.summary}\n\n{description}"
    takes_study = "VALUE_OF_TIME" in algorithm.argument_names
    if takes_study:
        yield "\nIt takes the parameters of [the study](#the-study), and these:"
    yield from parameter_table(p for p in algorithm.parameters if not (takes_study and p in SHARED))
    yield "\n| Output | Label | Content |\n|---|---|---|"
    for output in algorithm.outputs:
        off = " It is not made by default." if isinstance(output, LayerOutput) and not output.by_default else ""
        yield f"| `{output.name}` | {output.label} | {markdown(output.help)}{off} |"


if __name__ == "__main__":
    print(
        INTRODUCTION,
        "## The study\n",
        "Locate, evaluate, plan, invest and calibrate share these parameters. An algorithm's own section repeats "
        "those that it uses differently.",
        *parameter_table(SHARED),
        sep="\n",
    )
    for declared in ALGORITHMS.values():
        print(*section(declared), sep="\n")
