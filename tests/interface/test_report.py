from html.parser import HTMLParser

import pytest
from cities import case, case_frames

from parkride import api

NASTY = "<script>alert(1)</script>$x^$\"'&"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f" {data}"


def report(name, study=None, **settings):
    return Page(api.run(name, {**(study or case("monocentric")), **settings, "REPORT": True}).report)


def test_it_starts_with_the_answer_and_a_map_and_needs_no_other_file():
    page = report("locate", case("lattice"), P=2, CAPACITY=1500)
    assert "Open S1 and S6: they draw 2,292 cars" in page.text
    assert page.tags.index("h1") < page.tags.index("img") < page.tags.index("table")
    assert all(link.startswith("data:image/") for link in page.links)
    for words in (
        "Occupancy",
        "proven best",
        "car-km",
        "Value of time",
        "0.35 per minute",
        "'S10'",
        "10.11990/jheu.201610038",
    ):
        assert words in page.text


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("locate", {"METHOD": 1}),
        ("evaluate", {"CAPACITY": 9}),
        ("plan", {"CAPACITIES": "500,900"}),
        ("calibrate", {"SITE_COUNT_FIELD": "cars"}),
    ],
)
def test_users_text_stays_text(name, settings):
    study = case_frames("monocentric")
    sites = study["CANDIDATES"]
    sites["site"], sites["name"], sites["cars"], sites[NASTY] = (
        sites["site"] + NASTY,
        NASTY + sites["site"],
        range(25),
        None,
    )
    page = report(name, study, SITE_FEE_FIELD=NASTY, **settings)
    assert "script" not in page.tags
    assert f"{NASTY}S7" in page.text


def test_the_articles_method_adds_its_stages_and_owns_up_to_its_gap():
    page = report("locate", METHOD="concentration", P=6, CAPACITY=800)
    assert "Concentration set (CS)" in page.text
    assert "It is not proven best" in page.text


def test_a_sweep_adds_the_articles_tables_and_the_charts():
    page = report("plan", MIN_RATE=50)
    assert "The smallest plan that reaches the target of 50 % has 7 sites of up to 1,200 cars" in page.text
    assert page.tags.count("img") == 2
    for words in ("The shortlist", "6 sites", "8 sites", "8 at 900 to 1,150", "In every plan: ", "3,785", "5,411"):
        assert words in page.text


def test_full_lots_come_with_what_a_shadow_fee_means():
    assert "not the real fee" in report("locate", CAPACITY=750, CAPACITY_RULE="fill").text


def test_a_plan_that_draws_nobody_still_has_a_report():
    assert "No trip is cheaper" in report("evaluate", RAIL_SPEED=2).text
