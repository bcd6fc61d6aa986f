"""Numbers and lists as people type them are read rightly, warned of, or refused."""

import pytest
from cities import corridor, said

import parkride
from parkride import InputError
from parkride.solver.parameters import LOCATE
from parkride.solver.typed import as_list, typed_items

PARAMETERS = {one.name: one for one in LOCATE.parameters}
BANDS = ((0, 2.5), (6, 4.5))


@pytest.mark.parametrize(
    "given",
    [
        "0:2,50; 6:4,50", "0:2,50, 6:4,50", "0:2,5 6:4,5", "0 : 2,50 ; 6 : 4,50;", "0：2.5，6：4.5",
        "6:4.5,0:2.5", "0:2.5,6:4.5",
        "0;2,50;6;4,50", "0 2,50; 6 4,50", "0, 2,50, 6, 4,50", "0,2.5,6,4.5", "0,2.5; 6,4.5", "[[0, 2.5], [6, 4.5]]",
        "0:2,50\n6:4,50", ["0", "2,50", "6", "4,50", ""], [(0, 2.5), (6, 4.5)],
    ],
)  # fmt: skip
def test_fares(given):
    assert PARAMETERS["FARES"].check(given) == BANDS
    assert not PARAMETERS["FARES"].doubt(given)


@pytest.mark.parametrize(
    ("given", "bands"),
    [
        ("2,50", ((0, 2.5),)),
        ("0:2,50", ((0, 2.5),)),
        ("0:1 500; 7,5:2 000", ((0, 1500), (7.5, 2000))),
        ("0:1.500,50; 8:1,000,000", ((0, 1500.5), (8, 1e6))),
        ("0, 3", ((0, 3),)),
    ],
)
def test_other_fares(given, bands):
    assert PARAMETERS["FARES"].check(given) == bands


@pytest.mark.parametrize(
    "given", ["0:2,50,6:4,50", "0,2,50,6,4,50", "0:1,500; 6:2,000", "0:1,500,6:2,000", "1,500", ["0", "1,500"], "0:"]
)
def test_fares_that_could_mean_two_things_are_refused(given):
    with pytest.raises(InputError, match="FARES"):
        PARAMETERS["FARES"].check(given)


@pytest.mark.parametrize(
    ("text", "number"),
    [("2,5", 2.5), ("1 500", 1500), ("6,000,000", 6e6), ("6.000.000", 6e6), ("1.234,5", 1234.5), ("1e6", 1e6)],
)
def test_numbers(text, number):
    assert PARAMETERS["BUDGET"].check(text) == number


def test_a_single_comma_before_three_digits_is_refused():
    with pytest.raises(InputError, match="without a thousands separator"):
        PARAMETERS["CAPACITY"].check("1,500")


@pytest.mark.parametrize(
    ("name", "text", "other"), [("CAPACITY", "1.500", "1500"), ("FARES", "0:1.500", "1500"), ("FARES", "0,50", "0.50")]
)
def test_the_other_reading_of_a_value_is_named(name, text, other):
    assert said(parkride.evaluate(**corridor(), **{name: text}).warnings, name, f"meant {other}")


def plan(capacities):
    result = parkride.plan(**corridor(destination_fee=30), p_values="1", capacities=capacities, capacity_rule="fill")
    return result.output_plans["capacity"].tolist(), said(result.warnings, "CAPACITIES", "read as the list")


def test_lists_of_capacities():
    assert plan("50,100,150") == ([50, 100, 150], False)
    assert plan([5, 100]) == plan("5；100") == ([5, 100], False)
    assert plan("1,500") == plan("1 500") == ([1, 500], True)
    assert plan("750,5") == ([5, 750], True)
    for text in ("1.500", "1 000", "750-1,200:50", "1,200-1,500:100"):
        with pytest.raises(InputError, match="separator inside a number"):
            plan(text)


def test_a_list_keeps_its_items():
    items = ["Car, as driver", 'the "A" line', "O'Hare", "a;b", "550", "甲，乙"]
    assert typed_items(as_list(items)) == [item.replace("，", ",") for item in items]
