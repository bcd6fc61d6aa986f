"""Text for users, translated by gettext.

A `Message` is a string that keeps the template and the values from which it was made. It can therefore be shown as it
is, or rendered again where it is shown: in another language, or with the parameters' labels in place of their names.

A template is a whole sentence with named fields, in the syntax of `str.format`. A field in capitals refers to the
parameter of that name and needs no value, and ``{CAPACITY_RULE:fill}`` refers to one of that parameter's options.

>>> message = tr("No ride leads from {site}. Raise {MAX_WALK}.", site="Elm Street")
>>> message
'No ride leads from Elm Street. Raise MAX_WALK.'
>>> message.render(lambda name, option: "the longest walk")
'No ride leads from Elm Street. Raise the longest walk.'
"""

from __future__ import annotations

import gettext
import string
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

DOMAIN = "parkride"
LOCALES = Path(__file__).resolve().parents[1] / "resources" / "locale"

Naming = Callable[[str, str], str]
"""Given a parameter's name and one of its options (or ""), returns the words that stand for it in a message."""

# QGIS names the two kinds of written Chinese by their scripts, and gettext by their countries.
_GETTEXT_NAMES = {"zh_Hans": "zh_CN", "zh_Hant": "zh_TW"}

_translations = gettext.translation(DOMAIN, LOCALES, fallback=True)


def set_language(language: str) -> None:
    """Translate messages from now on into this language, such as "zh_CN". Without a catalogue they stay in English.

    A message that exists already keeps its text until it is rendered again. The parameters' labels are made when their
    declarations are imported, so call this before that.
    """
    global _translations
    name = language.replace("-", "_")
    path = gettext.find(DOMAIN, str(LOCALES), [_GETTEXT_NAMES.get(name, name)])
    if path is None:
        _translations = gettext.NullTranslations()
        return
    # gettext.translation caches each file, so it would return the old catalogue after an upgrade of the plugin.
    with Path(path).open("rb") as file:
        _translations = gettext.GNUTranslations(file)


def by_name(name: str, option: str) -> str:
    """The naming of scripts and the command line: the parameter's name, or the option's word."""
    return option or name


class Message(str):
    """A translated text. Make one with `tr`, `trn` or `joined`; string operations on it return a plain `str`.

    Attributes
    ----------
    code : str
        The English template, which is the message's key in the catalogue.
    values : dict
        The values of the template's fields. They may be messages themselves, and are never read as templates.
    """

    code: str
    values: dict[str, Any]
    _write: Callable[[Naming], str]

    def __new__(cls, code: str, values: dict[str, Any], write: Callable[[Naming], str]) -> Message:
        message = super().__new__(cls, write(by_name))
        message.code, message.values, message._write = code, values, write
        return message

    def render(self, naming: Naming = by_name) -> str:
        """The text in the present language, with parameters called as `naming` says."""
        return self._write(naming)

    def walk(self) -> Iterator[Message]:
        """Yield this message, and then the messages among its values at any depth, in the order of the values."""
        yield self
        for value in self.values.values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, Message):
                    yield from item.walk()

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters and outputs to which it refers, at any depth and without repeats.

        >>> tr("{problem} Lower {P}.", problem=tr("{name} is too low.", name=parameter("CAPACITY"))).parameters
        ['CAPACITY', 'P']
        """
        names: dict[str, str] = {}
        self.render(lambda name, _: names.setdefault(name, name))
        return list(names)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)

    def __deepcopy__(self, memo: object) -> Message:
        return self


def tr(template: str, /, **values: Any) -> Message:
    """Translate a template, and fill in its fields. The template must be a literal, so that it can be extracted."""
    return Message(template, values, lambda naming: _filled(_translations.gettext(template), values, naming))


def trn(singular: str, plural: str, count: int, /, **values: Any) -> Message:
    """As `tr`, for a sentence whose form depends on a number. The templates have that number as the field `count`.

    >>> trn("{count:,} site is too far away.", "{count:,} sites are too far away.", 1200)
    '1,200 sites are too far away.'
    """
    values = {"count": int(count), **values}
    return Message(
        singular, values, lambda naming: _filled(_translations.ngettext(singular, plural, int(count)), values, naming)
    )


def parameter(name: str, option: str = "") -> Message:
    """A reference to a parameter or to one of its options, for a message that does not know beforehand which."""
    return Message(name, {}, lambda naming: naming(name, option))


def verbatim(text: object) -> Message:
    """Text that has no translation, such as a name from the user's data or the error of another library."""
    return text if isinstance(text, Message) else Message("", {"text": text}, lambda _: str(text))


def joined(separator: str, parts: Iterable[str]) -> Message:
    """As `str.join`, but the parts stay messages. Empty parts are left out."""
    kept = [part for part in parts if part]
    return Message(
        "", {"parts": kept}, lambda naming: rendered(separator, naming).join(rendered(part, naming) for part in kept)
    )


def rendered(text: str, naming: Naming = by_name) -> str:
    """`Message.render` for a text that may be a plain string."""
    return text.render(naming) if isinstance(text, Message) else text


def _filled(template: str, values: dict[str, Any], naming: Naming) -> str:
    pieces = []
    for literal, field, spec, conversion in string.Formatter().parse(template):
        pieces.append(literal)
        if field is None:
            continue
        if field.isupper():
            pieces.append(naming(field, spec or ""))
            continue
        value = values[field]
        value = value.render(naming) if isinstance(value, Message) else value
        pieces.append(format(repr(value) if conversion else value, spec or ""))
    return "".join(pieces)


NOTHING = verbatim("")
"""The empty message, for a function that may have nothing to say."""
