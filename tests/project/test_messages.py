"""Messages are values, and their templates can be extracted and translated."""

import ast
import copy
import re
import string

import pytest
from sources import ROOT, SHIPPED

from parkride.solver.errors import InputError
from parkride.solver.messages import parameter, tr, trn
from parkride.solver.parameters import ALGORITHMS
from parkride.solver.parameters.labels import with_labels
from parkride.solver.wording import alternatives, listed, sentences, some

DECLARED = [one for algorithm in ALGORITHMS.values() for one in (*algorithm.parameters, *algorithm.outputs)]
OPTIONS = {(one.name, word) for one in DECLARED for word in ("", *getattr(one, "words", ()))}
# The others, such as P and OD, are also ordinary words.
LONG_NAMES = {one.name for one in DECLARED if len(one.name) > 3}


def faults_of(call):
    """What is wrong with a call of tr or trn."""
    is_plural = call.func.id == "trn"
    templates = call.args[: 1 + is_plural]
    if not all(isinstance(template, ast.Constant) for template in templates):
        return ["the template is not a literal"]
    parts = [part for template in templates for part in string.Formatter().parse(template.value)]
    references = {(field, spec) for _, field, spec, _ in parts if field and field.isupper()}
    fields = {field for _, field, _, _ in parts if field is not None and not field.isupper()}
    given = {keyword.arg for keyword in call.keywords}
    bare = {word for literal, *_ in parts for word in re.findall(r"\w+", literal)} & LONG_NAMES
    faults = [f"{reference} is no parameter or option" for reference in references - OPTIONS]
    faults += [f"{name} needs braces" for name in bare]
    faults += [f"{field!r} is not a name" for field in fields if not field.isidentifier()]
    if None not in given:
        faults += [
            f"{field} is unused or has no value" for field in (fields ^ given) - ({"count"} if is_plural else set())
        ]
    return faults


def faults_in(source):
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    return [
        f"{call.lineno}: {fault}"
        for call in calls
        if getattr(call.func, "id", "") in ("tr", "trn")
        for fault in faults_of(call)
    ]


def test_every_template_is_a_literal_whose_fields_have_values():
    faults = [f"{path.relative_to(ROOT)}:{fault}" for path in SHIPPED for fault in faults_in(path.read_text("utf-8"))]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "call",
    [
        'tr(f"{site} is full.")',
        'tr("{site} is full.")',
        'tr("It is full.", site=1)',
        'tr("Raise MAX_WALK.")',
        'tr("Raise {MAX_WLAK}.")',
        'tr("Choose {CAPACITY_RULE:overflow}.")',
        'trn("{count} lot", "{count} lots of {size}", 2)',
    ],
)
def test_a_faulty_template_is_found(call):
    assert len(faults_in(call)) == 1


def test_parameters_are_called_by_their_labels_in_nested_messages_too():
    remedy = tr("Set {CAPACITY_RULE} to {CAPACITY_RULE:fill}.")
    message = sentences(tr("{name} is too low.", name=parameter("CAPACITY")), InputError(remedy).message)
    assert message == "CAPACITY is too low. Set CAPACITY_RULE to fill."
    declared = {one.name: one for one in ALGORITHMS["locate"].parameters}
    rule = declared["CAPACITY_RULE"]
    assert with_labels(message, declared.values()) == (
        f"“{declared['CAPACITY'].label}” is too low. Set “{rule.label}” to “{dict(rule.options)['fill']}”."
    )


def test_a_users_text_is_never_read_as_a_template():
    message = tr("No ride leads from {sites}.", sites=some(["{CAPACITY}", "{0.__class__}"]))
    assert message.render(lambda name, option: "label") == "No ride leads from '{CAPACITY}', '{0.__class__}'."


def test_lists_and_plurals():
    assert [listed("ABC"), listed("A"), listed([]), alternatives("AB")] == ["A, B and C", "A", "none", "A or B"]
    assert some(range(1200), 2) == "'0', '1' and 1,198 more"
    assert [trn("{count} lot", "{count} lots", count) for count in (0, 1, 2)] == ["0 lots", "1 lot", "2 lots"]


def test_a_copy_of_a_message_is_still_a_value():
    assert copy.deepcopy([tr("Raise {P} to {least}.", least=3)])[0].values == {"least": 3}


# The citation, the generated docstrings, words that are looked for in data or in other libraries' warnings, and codes.
NOT_MESSAGES = (
    "Fang, He", "Valid PROJ", ".*(empty DataFrame", "park and ride", "out of reach", "destination to dest",
    "Park and Ride studies", "There is no output",
)  # fmt: skip


def untranslated_prose(source):
    tree, excused = ast.parse(source), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr):
            excused.add(node.value)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "trn"):
            excused.update(node.args[:2])
    texts = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in excused)
    prose = (text for text in texts if isinstance(text, str) and re.search(r"\b(the|is|are|of|to|not|a|and) ", text))
    return [text for text in prose if not text.startswith(NOT_MESSAGES)]


def test_no_english_sentence_stands_outside_a_template():
    assert untranslated_prose('"""It is a docstring."""\nsay(tr("It is full."), f"{lot} is full.")') == [" is full."]
    found = {path.name: untranslated_prose(path.read_text("utf-8")) for path in SHIPPED if path.name != "docstrings.py"}
    assert not {name: texts for name, texts in found.items() if texts}
