"""What the table readers say is made of messages, which keep their references to parameters."""

import numpy as np
import pandas as pd
import pytest

from parkride.solver.cache import StageCache
from parkride.solver.errors import InputError
from parkride.solver.feedback import Feedback
from parkride.solver.layer import Layer
from parkride.solver.messages import Message, parameter, tr
from parkride.solver.tables import Ids, read_times, read_trips

ZONES = Ids(["1", "2"])
APART = np.full((2, 2), 10.0)


def table(**fields):
    return Layer(parameter("OD"), pd.DataFrame(fields))


def marked(message):
    return message.render(lambda name, option: f"<{option or name}>")


@pytest.mark.parametrize(
    ("fields", "references"),
    [
        ({"a": [1], "b": [2], "c": [3]}, ["<OD_ORIGIN_FIELD>"]),
        ({"o": [1], "d": [2], "trips": ["many"]}, []),
        ({"o": [1], "d": [9], "trips": [3]}, ["<ZONE_ID_FIELD>"]),
    ],
)
def test_an_error_refers_to_its_layer_and_parameters(fields, references):
    with pytest.raises(InputError) as caught:
        read_trips(table(**fields), ZONES, Feedback())
    text = marked(caught.value.message)
    assert text.startswith("<OD>") and all(reference in text for reference in references)


def test_the_unit_to_choose_is_an_option_of_its_parameter():
    feedback = Feedback()
    read_times(table(o=[1], d=[2], time=[240]), ZONES, ZONES, feedback, straight_km=APART)
    assert "set <DRIVE_TIMES_TIME_UNIT> to <" in marked(feedback.warnings[0])


def test_a_reused_stage_repeats_its_messages_as_values():
    reused = tr("It is reused.")
    read, first, second = StageCache().stage("trips", read_trips, reused), Feedback(), Feedback()
    for feedback in (first, second):
        read(table(o=[1, 1], d=[2, 2], flow=[3, 4]), ZONES, feedback)
    assert first.warnings and all(isinstance(text, Message) for text in second.log + second.warnings)
    assert list(map(marked, second.log + second.warnings)) == list(map(marked, [reused, *first.log, *first.warnings]))
