"""The kinds of parameter and output. The dialogs, the command line and the reference page are all made from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..typed import AmbiguousNumberError, as_list, may_be_thousands, tidied, typed_number

Settings = Mapping[str, Any]
"""Every parameter of an algorithm by name, checked: numbers, words, and layers or None."""


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    help: str
    default: Any = None
    everyday: bool = False
    required: bool = False
    unit: str = ""
    added_later: bool = False  # Processing must then call it optional, or older models would be invalid

    @property
    def caption(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def check(self, value: Any) -> Any:
        """The value as the engine takes it. None stands for the default."""
        if value is None and self.required:
            raise InputError(f"{self.name} ({self.label}) is needed. {self.help}")
        return self.default if value is None else self.convert(value)

    def convert(self, value: Any) -> Any:
        return value

    def shown(self, value: Any) -> str:
        """A checked value as the command line would take it."""
        if isinstance(value, float):
            return f"{value:.10g}"
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    def other_reading(self, value: Any) -> str:
        """What else the user may have meant by a value that `check` accepts; "" if it is unambiguous."""
        return ""

    def doubt(self, value: Any) -> str:
        """A warning if the value is ambiguous, or else ""."""
        if value is None or not (other := self.other_reading(value)):
            return ""
        reading = self.shown(self.check(value))
        return f"{self.name} is {value!r}, which was read as {reading}. If you meant {other}, write that."

    def refusal(self, value: Any, allowed: str) -> InputError:
        return InputError(f"{self.name} ({self.label}) is {value!r}, but must be {allowed}.")


@dataclass(frozen=True)
class Number(Parameter):
    low: float = 0.0
    high: float = 1e12
    above_low: bool = False
    whole: bool = False

    @property
    def allowed(self) -> str:
        limits = [] if self.low <= -1e12 else [f"{'above' if self.above_low else 'at least'} {self.low:g}"]
        limits += [] if self.high >= 1e12 else [f"at most {self.high:,.0f}"]
        return ", ".join(["a whole number" if self.whole else "a number", *limits])

    def convert(self, value: Any) -> float:
        try:
            number = typed_number(value) if isinstance(value, str) else float(value)
        except AmbiguousNumberError:
            raise self.refusal(value, "written without a thousands separator, or with a decimal point") from None
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(value, self.allowed) from None
        in_range = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not in_range or (self.whole and not number.is_integer()):
            raise self.refusal(value, self.allowed)
        return int(number) if self.whole else number

    def other_reading(self, value: Any) -> str:
        is_amount = self.whole or self.unit == "m" or self.unit.startswith(("money", "cars"))
        return (
            tidied(value).replace(".", "") if is_amount and isinstance(value, str) and may_be_thousands(value) else ""
        )


@dataclass(frozen=True)
class Flag(Parameter):
    def convert(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self.refusal(value, "true or false")
        return word in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Choice(Parameter):
    """One of several words. Saved models hold the index, so options are only ever added at the end."""

    options: tuple[tuple[str, str], ...] = ()  # word, label

    @property
    def words(self) -> list[str]:
        return [word for word, _ in self.options]

    def convert(self, value: Any) -> str:
        for index, word in enumerate(self.words):
            if str(value).strip().lower() in (word, str(index), f"{index}.0"):
                return word
        raise self.refusal(value, " or ".join(self.words))


@dataclass(frozen=True)
class Text(Parameter):
    may_be_blank: bool = True

    def convert(self, value: Any) -> str:
        return as_list(value) if isinstance(value, (list, tuple, range)) else str(value).strip()


@dataclass(frozen=True)
class File(Parameter):
    """A file or a folder."""

    filter: str = ""

    def convert(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Source(Parameter):
    """A layer with one of these kinds of geometry; with none, a table."""

    geometry: tuple[str, ...] = ()

    @property
    def part(self) -> str:
        """For a table: the name of the parameter that chooses a matrix or a sheet of its file."""
        return f"{self.name}_MATRIX"

    def title(self, layer_name: str = "") -> str:
        """How messages call a layer given for this parameter."""
        kind = f"{self.name} {'layer' if self.geometry else 'table'}"
        return f"{kind} '{layer_name}'" if layer_name else kind


@dataclass(frozen=True)
class Field(Parameter):
    of: str = ""

    def convert(self, value: Any) -> str | None:
        return str(value) or None


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    help: str


@dataclass(frozen=True)
class LayerOutput(Output):
    geometry: str = "point"  # point, line, polygon, any, or "" for a table
    style: str = ""
    optional: bool = True
    by_default: bool = True


@dataclass(frozen=True)
class TextOutput(Output):
    """A file of text."""

    kind: str = "JSON"
    suffixes: tuple[str, ...] = (".json",)


@dataclass(frozen=True)
class ReportOutput(TextOutput):
    """A self-contained HTML file."""

    kind: str = "HTML"
    suffixes: tuple[str, ...] = (".html", ".htm")


@dataclass(frozen=True)
class ValueOutput(Output):
    type: type = float


@dataclass(frozen=True)
class Algorithm:
    id: str
    title: str
    group: str
    summary: str
    help: tuple[str, ...]  # paragraphs
    tags: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    crs_from: tuple[str, ...] = ()  # the outputs take the CRS of the first of these layers that is given
    crs: str = ""  # or this one, where no layer goes in

    @property
    def sources(self) -> list[Source]:
        return [parameter for parameter in self.parameters if isinstance(parameter, Source)]

    @property
    def layer_outputs(self) -> list[LayerOutput]:
        return [output for output in self.outputs if isinstance(output, LayerOutput)]

    @property
    def file_outputs(self) -> list[Output]:
        """The outputs for which the user names a destination."""
        return [output for output in self.outputs if not isinstance(output, ValueOutput)]

    @property
    def argument_names(self) -> list[str]:
        """Everything that a caller may set."""
        return [parameter.name for parameter in self.parameters] + [output.name for output in self.file_outputs]

    def check(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value, checked, with defaults for those not given."""
        return {parameter.name: parameter.check(values.get(parameter.name)) for parameter in self.parameters}
