import datetime
import gettext
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest
from cities import case, case_frames, town

from parkride import api
from parkride.report.tables import number_column, tables, text_column
from parkride.solver import messages
from parkride.solver.calibration.behaviour import PRIORS
from parkride.solver.costs.terms import FITTED
from parkride.solver.messages import tr
from parkride.solver.parameters import ALGORITHMS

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
    assert "Open S1 and S6: they would attract 2,292 cars a day." in page.text
    assert page.tags.index("h1") < page.tags.index("img") < page.tags.index("table")
    assert all(link.startswith("data:image/") for link in page.links)
    for words in (
        "Occupancy",
        "proven best",
        "km of driving",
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
    assert "but that is not proven" in page.text


def test_a_sweep_adds_the_articles_tables_and_the_charts():
    page = report("plan", MIN_RATE=50)
    assert "The smallest plan that reaches the target of 50 % has 7 sites of up to 1,200 cars" in page.text
    assert page.tags.count("img") == 2
    for words in ("The shortlist", "6 sites", "8 sites", "900 to 1,150 8 sites", "In every plan: ", "3,785", "5,411"):
        assert words in page.text


def test_full_lots_come_with_what_a_shadow_fee_means():
    assert "not the extra fee that would in practice" in report("locate", CAPACITY=750, CAPACITY_RULE="fill").text


def test_a_plan_that_draws_nobody_still_has_a_report():
    assert "No trip is cheaper" in report("evaluate", RAIL_SPEED=2).text


def named_town(lots=12):
    study = town(lots)
    study["CANDIDATES"]["name"] = [f"Place {chr(65 + at)}" for at in range(lots)]
    return {**study, "BEHAVIOUR": 1, "TIME_LIMIT": 0, "CURRENCY": "USD", "STALL_COST": 10_000}


def test_the_first_page_has_what_a_council_asks():
    settings = {"P": 2, "CAPACITY": 500, "CAPACITY_RULE": "fill", "SCENARIOS": 5, "TITLE": "Lots for <Town>"}
    result = api.run("locate", {**named_town(), **settings, "REPORT": True})
    front, (first, second) = Page(result.report.partition("</section>")[0]).text, result.output["name"]
    for words in (
        "Lots for <Town>",
        str(datetime.date.today().year),
        f"Open {first} and {second}: they would attract {result.users:,.0f} cars a day.",
        f"{result.users_added_low:,.0f} to {result.users_added_high:,.0f}",
        "USD\u00a010\u00a0million",
        "Main caveat",
        "Rail",
    ):
        assert words in front
    assert front.count(first) == 2  # on the map too


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("locate", {"P": 2, "SCENARIOS": 3, "TRIP_FACTOR": 30, "METHOD": 1}),
        ("plan", {"P_VALUES": "1,2,99", "CAPACITIES": "1,300", "MIN_RATE": 90}),
        ("invest", {"BUDGET": 2e6, "MAX_STALLS": 100, "BEHAVIOUR": 0}),
    ],
)
def test_no_parameter_code_stands_in_a_report(name, settings):
    words = set(re.findall(r"\b[A-Z][A-Z_]*\b", report(name, {**named_town(), **settings}).text.replace("Place", "")))
    assert not words & {parameter.name for parameter in ALGORITHMS[name].parameters} - {"OD"}


def test_a_comparison_without_a_target_recommends_nothing_and_tells_plans_apart():
    settings = {**named_town(), "P_VALUES": "1-3", "CAPACITIES": "0", "DESTINATION_FEE": 0, "SITE_FEE": 9}
    result = api.run("plan", {**settings, "REPORT": True})
    text, rates = Page(result.report).text, result.output_plans["rate"]
    assert "none is recommended" in text and "Recommended" not in text
    assert rates.max() < 1 and all(f"{rate:.3f}" in text for rate in rates)


def test_a_site_that_reject_throws_out_for_being_too_popular_is_named():
    study = {**named_town(), "P_VALUES": "1"}
    best = api.run("plan", {**study, "CAPACITIES": "0"}).output.iloc[0]
    text = report("plan", study, CAPACITIES=str(int(0.8 * best["attraction"]))).text
    assert f"{best['name']} was ruled out for being too popular" in text


def test_of_todays_lots_the_report_lists_those_that_change_most():
    study = named_town(24)
    study["CANDIDATES"]["status"] = ["existing"] * 20 + ["candidate"] * 4
    study["SITE_STATUS_FIELD"] = "status"
    lots = {**study, "CANDIDATES": study["CANDIDATES"][:20]}
    before = api.run(
        "evaluate", {key: lots[key] for key in lots if key not in ("TIME_LIMIT", "STALL_COST")}
    ).output.set_index("name")
    result = api.run("locate", {**study, "P": 2, "MIN_SPACING": 0, "REPORT": True})
    change = (result.output.set_index("name")["attraction"].round() - before["attraction"].round()).dropna()
    table = result.report.partition("The effect on today")[2].partition("Annex")[0]
    listed = re.findall(r"<tr><td>(Place .)</td>.*?>([-+]?[\d,]+)</td></tr>", table)
    assert [abs(change[name]) for name, _ in listed] == sorted(change.abs(), reverse=True)[:15]
    assert all(float(cars.replace(",", "")) == change[name] for name, cars in listed)
    assert f"additional cars a day (modelled today: {before['attraction'].sum():,.0f})" in result.report
    assert "The map layer of the sites has all 20 lots." in table


@pytest.mark.parametrize(("words", "lines"), [(1, 1), (30, 3)])
def test_a_table_comes_in_parts_that_fit_a_page_and_fill_half_of_it(words, lines):
    found = tables([text_column(tr("Site"), ["Station " * words] * 100), number_column(tr("Cars"), range(100))])
    rows = [re.findall(r'number">(\d+)<', part) for part in found]
    assert [row for part in rows for row in part] == [str(row) for row in range(100)]
    # Printed, a line takes 4.5 mm and a row 1.6 mm more. A Letter page has 249 mm, less 30 for the headings.
    assert all(110 < len(part) * (4.5 * lines + 1.6) < 219 for part in rows)


def test_a_comparison_of_sites_with_their_own_sizes_names_no_other_size():
    study = named_town()
    study["CANDIDATES"]["stalls"] = 900
    settings = {"SITE_CAPACITY_FIELD": "stalls", "CAPACITY_RULE": "fill", "P_VALUES": "2", "CAPACITIES": "50,100"}
    text = report("plan", study, **settings, MIN_RATE=50).text
    assert "2 sites with their own capacities" in text and "of up to" not in text
    assert "USD\u00a018\u00a0million" in text and "every site has its own" in text


def test_the_annex_has_the_users_names_for_layers_and_marks_assumptions(tmp_path):
    study = case_frames("monocentric")
    study["CANDIDATES"].to_file(tmp_path / "city.gpkg", layer="my_sites")
    shutil.copy(study["OD"], tmp_path / "trips.csv")
    files = {"CANDIDATES": f"{tmp_path}/city.gpkg|layername=my_sites", "OD": tmp_path / "trips.csv"}
    text = report("locate", study, **files, P=1, FARES="0:2.5; 6:4.5", GUESSES="FARES").text
    for words in (
        "Candidate sites my_sites",
        "(OD) trips.csv",
        "Zones provided",
        "from 0 km: 2.5; from 6 km: 4.5",
        "1 input is an assumption",
    ):
        assert words in text
    assert text.count("(assumption)") == 1 and "guess" not in text.lower()


def test_a_site_named_like_a_parameter_keeps_its_name_in_the_headline():
    study = named_town()
    study["CANDIDATES"]["name"] = [f"Lot P {at}" for at in range(12)]
    assert re.search(r"Open Lot P \d+: it would attract", report("locate", study, P=1).text)


def test_a_calibration_lists_every_fitted_value():
    study = town(2)
    study["CANDIDATES"]["cars"] = [150, 250]
    html = api.run("calibrate", {**study, "SITE_COUNT_FIELD": "cars", "BEHAVIOUR": 1, "REPORT": True}).report
    table = html.partition("<h2>How drivers choose")[2].partition("</table>")[0]
    labels = re.findall(r"<tr><td>(.*?)</td>", table)
    assert len(set(labels)) == len(PRIORS)
    assert {one.caption for one in ALGORITHMS["calibrate"].parameters if one.name in FITTED} < set(labels)


class Marking(gettext.NullTranslations):
    """A language that puts every text in brackets."""

    def gettext(self, message):
        return f"⟦{message}⟧"

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("locate", {"P": 2, "SCENARIOS": 2, "CAPACITY": 300, "CAPACITY_RULE": "fill"}),
        ("plan", {"P_VALUES": "1,2,99", "CAPACITIES": "300,0", "MIN_RATE": 0.1}),
        ("invest", {"BUDGET": 2e6, "MAX_STALLS": 100}),
    ],
)
def test_every_word_of_a_report_is_translated(monkeypatch, name, settings):
    monkeypatch.setattr(messages, "_translations", Marking())
    html = api.run(name, {**named_town(), **settings, "REPORT": True}).report
    assert '<html lang="⟦en⟧">' in html and "million⟧" in html
    text, found = Page(html.partition("</head>")[2]).text, 1
    while found:
        text, found = re.subn("⟦[^⟦⟧]*⟧", " ", text)
    own = {"Place", "SciPy", *(value for value in {**named_town(), **settings}.values() if isinstance(value, str))}
    assert set(re.findall(r"[A-Za-z_]{2,}", text)) <= own


def test_a_headline_needs_no_matplotlib_and_the_import_no_findings():
    script = """
import sys
from parkride.report import answers, words
assert "parkride.solver.jobs.findings" not in sys.modules
from parkride.solver.feedback import Feedback
from parkride.solver.jobs import runner
from parkride.solver.parameters import ALGORITHMS
result = runner.run(ALGORITHMS["crowding"], {"DENSITY": 4}, [], None, Feedback())
print(ascii([answers.title(result), *answers.headline(result), answers.in_short(result)]))
assert "matplotlib" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "feels like 1.31 minutes" in done.stdout and "Crowding penalty" in done.stdout
