"""Extract the templates of the messages for translators, and compile their translations.

The templates go to build/parkride.pot. Each resources/locale/LANGUAGE/LC_MESSAGES/parkride.po is checked, and compiled
to the parkride.mo beside it.
"""

from __future__ import annotations

import argparse
import ast
import string
from collections.abc import Collection, Iterator
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import IO, Any

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po, write_po

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("*.py", *(f"{folder}/**/*.py" for folder in ("algorithms", "cli", "files", "report", "solver", "ui")))
KEYWORDS = {"tr": (1,), "trn": (1, 2)}  # the positions of the templates among the arguments
COUNT = {"{count}", "{count:,}"}


def calls_in(
    file: IO[bytes], keywords: Collection[str], comment_tags: Collection[str], options: Any
) -> Iterator[tuple[int, str, tuple[str, ...], list[str]]]:
    """Yield the line, the function, the templates and the comment of each call. This is an extraction method of Babel.

    Babel's own method for Python works on tokens, and misses some of the calls that are nested in other calls. A
    tagged comment belongs to the first call below it.
    """
    source = file.read().decode("utf-8")
    lines, done = [line.strip() for line in source.split("\n")], 0
    calls = [
        (node, node.func.id)
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in keywords
    ]
    for call, name in sorted(calls, key=lambda one: (one[0].lineno, one[0].col_offset)):
        above, done = lines[done : call.args[0].lineno - 1], call.args[0].lineno
        tagged = dropwhile(lambda line: not line.startswith(tuple(f"# {tag}" for tag in comment_tags)), above)
        comment = [line.lstrip("# ") for line in takewhile(lambda line: line.startswith("#"), tagged)]
        yield call.lineno, name, tuple(ast.literal_eval(call.args[at - 1]) for at in KEYWORDS[name]), comment


def extracted() -> Catalog:
    """Return a catalogue of all the templates, with their locations and their comments for translators."""
    catalogue = Catalog(project="Park & Ride Planner", charset="utf-8")
    for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern)):
        for line, template, comments, _ in extract_from_file(calls_in, path, KEYWORDS, ["Translators:"]):
            location = (path.relative_to(ROOT).as_posix(), line)
            entry = catalogue.add(template, locations=[location], auto_comments=comments)
            entry.flags.discard("python-format")  # Babel mistakes "5 % of" for one
    return catalogue


def fields_in(template: str) -> set[str]:
    """Return a template's fields as they are written, with their formats. Raise ValueError for a stray brace."""
    return {
        "{" + field + (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "") + "}"
        for _, field, spec, conversion in string.Formatter().parse(template)
        if field is not None
    }


def faults_in(catalogue: Catalog) -> Iterator[str]:
    """Describe each translation whose fields differ from those of its template.

    A plural form may use or omit the count, since languages differ in which numbers share a form. Empty and fuzzy
    translations are skipped, because they are not compiled.
    """
    for entry in catalogue:
        if not entry.id or entry.fuzzy:
            continue
        templates, translations = (entry.id, entry.string) if entry.pluralizable else ([entry.id], [entry.string])
        fields, optional = [fields_in(template) for template in templates], COUNT if entry.pluralizable else set()
        required, allowed = set.intersection(*fields) - optional, set.union(*fields) | optional
        for translation in filter(None, translations):
            try:
                found = fields_in(translation)
            except ValueError:
                yield f"line {entry.lineno}: {translation!r} has an unmatched brace"
                continue
            yield from (f"line {entry.lineno}: {translation!r} lacks {field}" for field in sorted(required - found))
            yield from (f"line {entry.lineno}: {translation!r} adds {field}" for field in sorted(found - allowed))


def compile_catalogue(path: Path) -> None:
    """Write the .mo file beside a .po file. If a translation is faulty, exit with a list of the faults instead."""
    try:
        with path.open("rb") as file:
            catalogue = read_po(file, abort_invalid=True)
    except (PoFileError, ValueError) as error:
        raise SystemExit(f"{path} cannot be read: {error}") from error
    if faults := list(faults_in(catalogue)):
        raise SystemExit("\n".join(f"{path}, {fault}" for fault in faults))
    with path.with_suffix(".mo").open("wb") as file:
        write_mo(file, catalogue)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--template", type=Path, default=ROOT / "build" / "parkride.pot")
    parser.add_argument("--locales", type=Path, default=ROOT / "resources" / "locale")
    arguments = parser.parse_args()
    templates = extracted()
    arguments.template.parent.mkdir(parents=True, exist_ok=True)
    with arguments.template.open("wb") as file:
        write_po(file, templates, width=120)
    print(f"Wrote {len(templates):,} templates to {arguments.template}")
    for path in sorted(arguments.locales.glob("*/LC_MESSAGES/parkride.po")):
        compile_catalogue(path)
        print(f"Compiled {path}")


if __name__ == "__main__":
    main()
