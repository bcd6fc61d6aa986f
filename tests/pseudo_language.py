"""A made-up language, generated from the templates, in which every letter outside the fields is changed.

Code that reads an English message fails in it, and text that bypasses gettext stands out by its ASCII letters.
"""

import io
import re
import runpy
import string
from functools import cache

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from sources import ROOT

CODE = "qps"  # in the range of ISO 639 that is reserved for private use
PATH = f"resources/locale/{CODE}/LC_MESSAGES/parkride.mo"
LETTERS = "ȧƀƈḓḗƒɠħīĵķŀḿƞǿƥɋřşŧŭṽẇẋẏẑȦƁƇḒḖƑƓĦĪĴĶĿḾȠǾƤɊŘŞŦŬṼẆẊẎẐ"
# Three forms, as in Czech, so that nothing can rely on there being two.
PLURALS = "nplurals=3; plural=(n == 1 ? 0 : n >= 2 && n <= 4 ? 1 : 2);"

script = runpy.run_path(str(ROOT / "scripts" / "translations.py"))
templates = cache(script["extracted"])


def translated(template):
    table = str.maketrans(string.ascii_letters, LETTERS)
    parts = re.split(r"(\{[^{}]*\})", template)
    return "".join(part if at % 2 else part.translate(table) for at, part in enumerate(parts))


def in_english(text):
    return text.translate(str.maketrans(LETTERS, string.ascii_letters))


@cache
def compiled():
    """The content of the language's .mo file."""
    catalogue, file = Catalog(charset="utf-8", fuzzy=False), io.BytesIO()
    catalogue.mime_headers = [("Plural-Forms", PLURALS), ("Language", CODE)]
    for entry in list(templates())[1:]:  # after the header
        if entry.pluralizable:
            catalogue.add(entry.id, tuple(translated(entry.id[form]) for form in (0, 1, 1)))
        else:
            catalogue.add(entry.id, translated(entry.id))
    assert not list(script["faults_in"](catalogue))
    write_mo(file, catalogue)
    return file.getvalue()
