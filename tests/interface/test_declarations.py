"""The declared parameters describe themselves in messages, which read well with names and with labels."""

import pickle

import pytest

from parkride.solver.messages import Message, tr
from parkride.solver.parameters import ALGORITHMS, LOCATE
from parkride.solver.parameters.kinds import InvalidValueError
from parkride.solver.parameters.labels import with_labels
from parkride.solver.parameters.topics import Topic
from parkride.solver.parameters.units import Unit

PARAMETERS = {one.name: one for one in LOCATE.parameters}


def labelled(message):
    return with_labels(message, (*LOCATE.outputs, *LOCATE.parameters))


@pytest.mark.parametrize("algorithm", ALGORITHMS.values(), ids=ALGORITHMS)
def test_every_text_is_a_message(algorithm):
    texts = [algorithm.title, algorithm.summary, algorithm.group.label, *algorithm.help]
    for one in (*algorithm.parameters, *algorithm.outputs):
        texts += [one.label, one.help, *dict(getattr(one, "options", ())).values()]
    assert all(isinstance(text, Message) and text for text in texts)


def test_every_unit_and_topic_has_a_label():
    assert all(isinstance(one.label, Message) and one.label for one in (*Unit, *Topic))


def test_the_groups_keep_their_ids():
    assert {one.group.id for one in ALGORITHMS.values()} == {"choosesites", "preparedata", "fitthemodel"}


def test_a_caption_has_the_unit_in_the_studys_currency():
    assert PARAMETERS["VALUE_OF_TIME"].caption == "Value of time (money/h)"
    assert PARAMETERS["BUDGET"].caption_in("R$") == "Budget (R$; 0 = no limit)"
    assert PARAMETERS["P"].caption == "Number of sites"


def test_the_title_of_a_layer_refers_to_its_parameter():
    title = PARAMETERS["ZONES"].title("RAIL")
    assert (title, labelled(title)) == ("ZONES layer 'RAIL'", "“Zones” layer 'RAIL'")
    assert PARAMETERS["OD"].title() == "OD table"


def test_a_name_inside_a_label_is_not_replaced():
    assert labelled(tr("Set {OD_TRIPS_FIELD} and {REPORT}.")) == "Set “OD table: trips” and “Report”."


def test_a_plain_string_is_left_as_it_is():
    text = "ZONES layer 'P': set CAPACITY_RULE to fill."
    assert labelled(text) == text


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("P", "a whole number from 0 to 100,000"),
        ("NESTING", "a number above 0 and at most 1"),
        ("LIFE_YEARS", "a number from 1 to 200"),
        ("THETA", "a number above 0"),
        ("WAIT", "a number of at least 0"),
        ("PR_CONSTANT", "a number"),
        ("CHEAPER_ONLY", "true or false"),
        ("CAPACITY_RULE", "reject or fill"),
    ],
)
def test_a_refusal_says_what_is_allowed(name, allowed):
    with pytest.raises(InvalidValueError) as caught:
        PARAMETERS[name].check("x")
    assert (str(caught.value), caught.value.allowed) == (f"{name} is 'x', but must be {allowed}.", allowed)
    assert pickle.loads(pickle.dumps(caught.value)).allowed == allowed
