"""The kinds of parameter and output. The dialogs, the command line and the reference page are all made from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..messages import NOTHING, Message, parameter, tr
from ..typed import AmbiguousNumberError, as_list, may_be_thousands, tidied, typed_number
from ..wording import alternatives, sentences
from .units import Unit

Settings = Mapping[str, Any]
"""The checked values of all of an algorithm's parameters, by name: numbers, words, and layers or None."""

UNBOUNDED = 1e12  # a limit of this size or more is not mentioned to the user


class InvalidValueError(InputError):
    """A parameter was given a value that it does not allow.

    Attributes
    ----------
    allowed : Message
        A noun phrase that describes the allowed values, such as "a number above 0".
    """

    def __init__(self, message: Message, allowed: Message = NOTHING) -> None:
        super().__init__(message)
        self.allowed = allowed


@dataclass(frozen=True)
class Parameter:
    """An input of an algorithm.

    Attributes
    ----------
    name : str
        The name in Processing, in capitals. The command-line flag and the Python argument are derived from it.
    label : Message
        A short name for dialogs and the panel. It also replaces the name, in quotes, in messages shown there.
    help : Message
        One or more sentences for a tooltip.
    default : Any
        The value that is used when none is given.
    everyday : bool
        Whether it is on the first page of a dialog, and not among the advanced parameters.
    required : bool
        Whether a value must be given.
    unit : Unit or None
        The unit of the value or, for a field, of the values in that field.
    added_later : bool
        Whether it was added after the first release. Processing must then treat it as optional, or older models would
        be invalid.
    """

    name: str
    label: Message
    help: Message
    default: Any = None
    everyday: bool = False
    required: bool = False
    unit: Unit | None = None
    added_later: bool = False

    @property
    def caption(self) -> Message:
        """The label followed by the unit."""
        return self.caption_in("")

    def caption_in(self, currency: str) -> Message:
        """Return the caption with this currency in the unit. With a blank currency it says "money"."""
        if self.unit is None:
            return self.label
        return tr("{label} ({unit})", label=self.label, unit=self.unit.label_in(currency))

    def check(self, value: Any) -> Any:
        """Validate a value, and convert it to the type that the solver uses.

        Parameters
        ----------
        value : Any
            The value as the user gave it, possibly as text. None selects the default.

        Returns
        -------
        Any
            The converted value, or the default.

        Raises
        ------
        InputError
            If the parameter is required and the value is None.
        InvalidValueError
            If the value is not allowed.
        """
        if value is None and self.required:
            raise InputError(sentences(tr("{name} is needed.", name=parameter(self.name)), self.help))
        return self.default if value is None else self.convert(value)

    def convert(self, value: Any) -> Any:
        """Convert a value that is not None, or raise InvalidValueError."""
        return value

    def shown(self, value: Any) -> str:
        """Format a checked value as it would be typed on the command line."""
        if isinstance(value, float):
            return f"{value:.10g}"
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    def other_reading(self, value: Any) -> str:
        """Return the number that the user may have meant instead, or "" if the (valid) value is unambiguous."""
        return ""

    def doubt(self, value: Any) -> Message:
        """Return a warning if the value could be read in two ways, and an empty message otherwise."""
        if value is None or not (other := self.other_reading(value)):
            return NOTHING
        return tr(
            "{name} is {value}, which was read as {reading}. If you meant {other}, write that.",
            name=parameter(self.name),
            value=repr(value),
            reading=self.shown(self.check(value)),
            other=other,
        )

    def refusal(self, value: Any, allowed: Message) -> InvalidValueError:
        """Return the error for an invalid value. `allowed` is a noun phrase that describes the valid ones."""
        message = tr(
            "{name} is {value}, but must be {allowed}.", name=parameter(self.name), value=repr(value), allowed=allowed
        )
        return InvalidValueError(message, allowed)


@dataclass(frozen=True)
class Number(Parameter):
    """A number within a range.

    Attributes
    ----------
    low, high : float
        The smallest and the largest value allowed.
    above_low : bool
        Whether `low` itself is excluded.
    whole : bool
        Whether the value must be an integer.
    zero_is_no_limit : bool
        Whether the number is a limit that 0 turns off.
    """

    low: float = 0.0
    high: float = UNBOUNDED
    above_low: bool = False
    whole: bool = False
    zero_is_no_limit: bool = False

    @property
    def allowed(self) -> Message:
        """A noun phrase that describes the valid values, such as "a number from 0 to 100"."""
        low, high = f"{self.low + (self.whole and self.above_low):g}", f"{self.high:,.0f}"
        if self.high < UNBOUNDED:
            if self.whole:
                return tr("a whole number from {low} to {high}", low=low, high=high)
            if self.above_low:
                return tr("a number above {low} and at most {high}", low=low, high=high)
            return tr("a number from {low} to {high}", low=low, high=high)
        if self.low <= -UNBOUNDED:
            return tr("a whole number") if self.whole else tr("a number")
        if self.whole:
            return tr("a whole number of at least {low}", low=low)
        return tr("a number above {low}", low=low) if self.above_low else tr("a number of at least {low}", low=low)

    def caption_in(self, currency: str) -> Message:
        if not self.zero_is_no_limit:
            return super().caption_in(currency)
        if self.unit is None:
            return tr("{label} (0 = no limit)", label=self.label)
        return tr("{label} ({unit}; 0 = no limit)", label=self.label, unit=self.unit.label_in(currency))

    def convert(self, value: Any) -> float:
        try:
            number = typed_number(value) if isinstance(value, str) else float(value)
        except AmbiguousNumberError:
            allowed = tr("a number without a thousands separator (such as 1500), or with a decimal point (such as 1.5)")
            raise self.refusal(value, allowed) from None
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(value, self.allowed) from None
        in_range = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not in_range or (self.whole and not number.is_integer()):
            raise self.refusal(value, self.allowed)
        return int(number) if self.whole else number

    def other_reading(self, value: Any) -> str:
        may_be_large = self.whole or (self.unit is not None and self.unit.has_thousands)
        if may_be_large and isinstance(value, str) and may_be_thousands(value):
            return tidied(value).replace(".", "")
        return ""


@dataclass(frozen=True)
class Flag(Parameter):
    """A setting that is either on or off."""

    def convert(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self.refusal(value, alternatives(["true", "false"]))
        return word in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Choice(Parameter):
    """One of several options. Saved models store an option's index, so new options must be added at the end."""

    options: tuple[tuple[str, Message], ...] = ()  # the word that scripts use, and the label

    @property
    def words(self) -> list[str]:
        """The options as scripts write them."""
        return [word for word, _ in self.options]

    def convert(self, value: Any) -> str:
        for index, word in enumerate(self.words):
            if str(value).strip().lower() in (word, str(index), f"{index}.0"):
                return word
        raise self.refusal(value, alternatives(parameter(self.name, word) for word in self.words))


@dataclass(frozen=True)
class Text(Parameter):
    """Free text. A list is accepted too, and becomes its items separated by commas."""

    may_be_blank: bool = True

    def convert(self, value: Any) -> str:
        return as_list(value) if isinstance(value, (list, tuple, range)) else str(value).strip()


@dataclass(frozen=True)
class File(Parameter):
    """A file or a folder."""

    file_type: Message = NOTHING
    patterns: str = "*"  # separated by spaces

    @property
    def filter(self) -> str:
        """The filter for a file dialog. Qt parses the brackets, so they are not translated."""
        return f"{self.file_type.render()} ({self.patterns})"

    def convert(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Source(Parameter):
    """An input layer with one of the given kinds of geometry, or a table if none are given."""

    geometry: tuple[str, ...] = ()

    @property
    def part(self) -> str:
        """The name of the parameter that selects a matrix or a sheet in this table's file."""
        return f"{self.name}_MATRIX"

    def title(self, layer_name: str = "") -> Message:
        """Return the noun phrase by which messages refer to this input, such as "ZONES layer 'tracts'"."""
        name = parameter(self.name)
        if not layer_name:
            return tr("{name} layer", name=name) if self.geometry else tr("{name} table", name=name)
        if self.geometry:
            return tr("{name} layer '{layer}'", name=name, layer=layer_name)
        return tr("{name} table '{table}'", name=name, table=layer_name)


@dataclass(frozen=True)
class Field(Parameter):
    """A field of an input layer.

    Attributes
    ----------
    of : str
        The name of the layer's parameter.
    automatic : bool
        Whether the field is found, or its values are derived, when the user leaves it blank.
    """

    of: str = ""
    automatic: bool = False

    def convert(self, value: Any) -> str | None:
        return str(value) or None


@dataclass(frozen=True)
class Output:
    """A result of an algorithm. The attributes are as for `Parameter`."""

    name: str
    label: Message
    help: Message


@dataclass(frozen=True)
class LayerOutput(Output):
    """An output layer or table."""

    geometry: str = "point"  # point, line, polygon, any, or "" for a table
    style: str = ""
    optional: bool = True
    by_default: bool = True  # whether it is made unless the user turns it off


@dataclass(frozen=True)
class TextOutput(Output):
    """An output text file."""

    kind: str = "JSON"
    suffixes: tuple[str, ...] = (".json",)


@dataclass(frozen=True)
class ReportOutput(TextOutput):
    """A self-contained HTML file."""

    kind: str = "HTML"
    suffixes: tuple[str, ...] = (".html", ".htm")


@dataclass(frozen=True)
class ValueOutput(Output):
    """A single number, text or truth value."""

    type: type = float


@dataclass(frozen=True)
class Group:
    """A group of algorithms in the Processing Toolbox. Its id is the same in every language and every release."""

    id: str
    label: Message


@dataclass(frozen=True)
class Algorithm:
    """The declaration of an algorithm.

    Attributes
    ----------
    id : str
        The name in Processing, on the command line and in Python.
    title, summary : Message
        The name that users see, and a description in one line.
    group : Group
        Its place in the Toolbox.
    help : tuple of Message
        The paragraphs of the full description.
    tags : tuple of str
        Keywords for the search in the Toolbox.
    parameters, outputs : tuple
        The inputs and the results, in the order in which they are shown.
    crs_from : tuple of str
        Names of input layers. The outputs take the CRS of the first of these that is given.
    crs : str
        The CRS of the outputs, for an algorithm that does not take it from a layer.
    """

    id: str
    title: Message
    group: Group
    summary: Message
    help: tuple[Message, ...]
    tags: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    crs_from: tuple[str, ...] = ()
    crs: str = ""

    @property
    def sources(self) -> list[Source]:
        """The input layers and tables."""
        return [one for one in self.parameters if isinstance(one, Source)]

    @property
    def layer_outputs(self) -> list[LayerOutput]:
        """The output layers and tables."""
        return [output for output in self.outputs if isinstance(output, LayerOutput)]

    @property
    def file_outputs(self) -> list[Output]:
        """The outputs for which the user names a destination."""
        return [output for output in self.outputs if not isinstance(output, ValueOutput)]

    @property
    def argument_names(self) -> list[str]:
        """The names of everything that a caller may set: the parameters and the destinations."""
        return [one.name for one in self.parameters] + [output.name for output in self.file_outputs]

    def check(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Validate and convert the values of all parameters.

        Parameters
        ----------
        values : mapping
            The values as the user gave them, by parameter name. Other names are ignored.

        Returns
        -------
        dict
            The value of every parameter, with the default for each that was not given.

        Raises
        ------
        InputError
            If a required parameter is missing, or a value is not allowed.
        """
        return {one.name: one.check(values.get(one.name)) for one in self.parameters}
