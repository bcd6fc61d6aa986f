"""The plugin in another language, and the script that prepares translations. The walks in test_walk.py use one too."""

import ast
import subprocess
import sys

import pseudo_language
import pytest
from cities import case
from profiles import PSEUDO, Profile
from pseudo_language import in_english, script, templates, translated
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from qgis_help import TEMPORARY, rows, run
from sources import ROOT, SHIPPED

from parkride.algorithms.properties import WARNINGS, remember_warnings
from parkride.solver import messages
from parkride.solver.messages import tr, trn
from parkride.solver.parameters import LOCATE
from parkride.solver.wording import sentences
from parkride.ui.example import load_example
from parkride.ui.study import check
from parkride.ui.study.proposals import propose
from parkride.ui.study.settings import PARAMETERS, StudySettings

HEADER = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\nPlural-Forms: nplurals=1; plural=0;\\n"\n\n'
PLURAL = 'msgid "{count:,} lot in {city}"\nmsgid_plural "{count:,} lots in {city}"\nmsgstr[0] "%s"\n'


@pytest.fixture
def locales(tmp_path, monkeypatch):
    """An empty folder of catalogues. The language is restored afterwards."""
    monkeypatch.setattr(messages, "LOCALES", tmp_path / "resources" / "locale")
    monkeypatch.setattr(messages, "_translations", messages._translations)
    return messages.LOCALES


@pytest.fixture
def pseudo(locales, tmp_path):
    (tmp_path / pseudo_language.PATH).parent.mkdir(parents=True)
    (tmp_path / pseudo_language.PATH).write_bytes(pseudo_language.compiled())
    messages.set_language(pseudo_language.CODE)


def chinese(locales, entries):
    path = locales / "zh_CN" / "LC_MESSAGES" / "parkride.po"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(HEADER + entries, encoding="utf-8")
    return path


def test_every_template_is_extracted_with_its_plural_and_its_comment():
    called = set()
    for path in SHIPPED:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "trn"):
                called.add(node.args[0].value if node.func.id == "tr" else (node.args[0].value, node.args[1].value))
    extracted = {entry.id for entry in templates()}
    assert not called - extracted - {one[0] for one in extracted if isinstance(one, tuple)}
    comments = {line for entry in templates() for line in entry.auto_comments if line.startswith("Translators:")}
    written = {line.strip("# ") for path in SHIPPED for line in path.read_text("utf-8").splitlines()}
    assert comments == {line for line in written if line.startswith("Translators:")}


def test_the_script_writes_the_templates_and_compiles_a_translation_that_qgis_finds(locales, tmp_path):
    chinese(locales, PLURAL % "{city}的{count:,}个停车场")
    command = [sys.executable, ROOT / "scripts" / "translations.py", "--locales", locales]
    subprocess.run([*command, "--template", tmp_path / "parkride.pot"], check=True)
    assert 'msgid "Run again"' in (tmp_path / "parkride.pot").read_text(encoding="utf-8")
    for language, text in (("zh-Hans", "A的2个停车场"), ("zh_CN", "A的2个停车场"), ("zh-Hant", "2 lots in A")):
        messages.set_language(language)
        assert trn("{count:,} lot in {city}", "{count:,} lots in {city}", 2, city="A") == text


def test_a_new_catalogue_replaces_the_old_one_without_a_restart(locales):
    for text in ("运行", "开始"):
        script["compile_catalogue"](chinese(locales, f'msgid "Run"\nmsgstr "{text}"\n'))
        messages.set_language("zh_CN")
        assert tr("Run") == text


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ('msgid "{site} is full"\nmsgstr "已满"', "lacks {site}"),
        ('msgid "It is full"\nmsgstr "{site}已满"', "adds {site}"),
        ('msgid "{cars:,.0f} cars"\nmsgstr "{cars:s}辆"', "lacks {cars:,.0f}"),
        ('msgid "Set {CAPACITY_RULE:fill}"\nmsgstr "{CAPACITY_RULE:填}"', "adds {CAPACITY_RULE:填}"),
        ('msgid "{site} is full"\nmsgstr "{site已满"', "unmatched brace"),
        (PLURAL % "{count:,}个停车场", "lacks {city}"),
    ],
)
def test_a_translation_with_other_fields_is_refused(locales, entry, fault):
    path = chinese(locales, entry)
    with pytest.raises(SystemExit) as refusal:
        script["compile_catalogue"](path)
    assert fault in str(refusal.value) and not path.with_suffix(".mo").exists()


def test_the_pseudo_language_keeps_the_fields_and_has_plural_forms(pseudo):
    assert translated("Raise {P} to {low:,.0f}.") == "Řȧīşḗ {P} ŧǿ {low:,.0f}."
    forms = [trn("{count:,} site", "{count:,} sites", count) for count in (1, 2, 5)]
    assert forms == ["1 şīŧḗ", "2 şīŧḗş", "5 şīŧḗş"] and in_english(forms[2]) == "5 sites"


def test_qgis_process_follows_the_language_of_qgis(tmp_path):
    profile = Profile(tmp_path, PSEUDO).with_shapely()
    done = profile.process("locate", {**case("lattice"), "P": 99, "OUTPUT": tmp_path / "none.gpkg"})
    assert "Lower" not in done.stderr + done.stdout
    assert "Lower P to 10" in in_english(done.stderr + done.stdout)


def test_a_message_is_filed_under_its_layer_in_any_language(pseudo):
    zones, trips = PARAMETERS["ZONES"].title("OD table"), PARAMETERS["OD"].title()
    about_trips = tr("{layer}: {warning}", layer=trips, warning=tr("{layer}: none", layer=zones))
    assert check.part_of(sentences(tr("Cancelled."), about_trips)) == "OD"
    assert check.part_of(tr("{layer}: none", layer=zones)) == "ZONES"
    assert check.part_of(tr("Give {RAIL}, from GTFS if you can.")) == check.OTHER
    assert check.part_of(tr("{layer}: none", layer=check.STAND_IN)) is None


def test_the_legends_do_not_depend_on_the_wording_of_the_reasons(pseudo):
    outputs = dict.fromkeys(("OUTPUT_CANDIDATES", "OUTPUT_PROBLEMS"), TEMPORARY)
    result = run("locate", {**case("lattice"), "P": 3, "MAX_WALK": 500, **outputs})
    candidates, problems = (result[name] for name in outputs)
    assert {category.value() for category in candidates.renderer().categories()} == set(rows(candidates)["outcome"])
    assert rows(candidates)["selected"].tolist() == (rows(candidates)["outcome"] == "chosen").tolist()
    by = problems.renderer().classAttribute()
    unreached = [in_english(zone["reason"]) for zone in problems.getFeatures(f"{by} = 'unreached'")]
    assert set(unreached) == {"No ride leads here from a site"}


def test_the_example_city_is_proposed_whatever_its_layers_are_called(project, tmp_path):
    layers, study = load_example(project, tmp_path / "example.gpkg"), StudySettings()
    (group,) = project.layerTreeRoot().findGroups()
    for node in (group, *group.children()):
        node.setName(translated(node.name()))
    propose(study, project)
    assert {name: study.get(name) for name in layers} == {name: layer.id() for name, layer in layers.items()}
    project.removeMapLayer(layers["ROADS"])
    group.removeCustomProperty("parkride/example")  # as in a project of 1.1
    assert load_example(project, tmp_path / "example.gpkg")["ROADS"].id() in group.findLayerIds()


def test_help_and_stored_warnings_have_labels_and_errors_have_names_with_a_key():
    algorithm = QgsApplication.processingRegistry().algorithmById("parkride:locate")
    assert f"“{PARAMETERS['SCENARIOS'].label}”" in algorithm.parameterDefinition("OUTPUT").help()
    layer = QgsVectorLayer("Point", "rail", "memory")
    remember_warnings(layer, [tr("Raise {MAX_WALK} for {site}.", site="MAX_WALK")])
    assert layer.customProperty(WARNINGS) == f"Raise “{PARAMETERS['MAX_WALK'].label}” for MAX_WALK."
    with pytest.raises(QgsProcessingException, match=f"Lower P to 10.*In the dialog: P = “{PARAMETERS['P'].label}”"):
        run(LOCATE.id, {**case("lattice"), "P": 99})
