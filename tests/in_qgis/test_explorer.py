"""The panel on a real map canvas, driven by mouse clicks."""

import geopandas as gpd
import pytest
import shapely.affinity
from cities import case, draws
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow
from qgis_help import opened, rows, run, wait_until

from parkride.ui.explorer.panel import ExplorerPanel

STUDY = case("monocentric")
BEST = ["S1", "S7", "S8", "S14", "S16", "S21"]


class Desk:
    def __init__(self, plugin, project):
        self.window, self.canvas, self._project = QMainWindow(), QgsMapCanvas(), project
        self.window.setCentralWidget(self.canvas)
        self.panel = ExplorerPanel(self.canvas, self.window)
        self.form, self._provider = self.panel.form, plugin.provider
        self.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.window.resize(1300, 900)
        self.window.show()
        self._sites = opened(STUDY["CANDIDATES"])
        # The map is not in the layers' CRS.
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        self._to_map = QgsCoordinateTransform(self._sites.crs(), self.canvas.mapSettings().destinationCrs(), project)

    def run(self, name, **parameters):
        self._provider.ran.connect(self.panel.explore)
        result = run(name, {**STUDY, **parameters})
        self._provider.ran.disconnect(self.panel.explore)
        self.panel.open()
        QTest.qWait(20)
        self.canvas.setExtent(self._to_map.transformBoundingBox(self._sites.extent().buffered(1000)))
        return result

    def click(self, widget, position=None):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or widget.rect().center())

    def click_site(self, site, off=0):
        point = self._to_map.transform(next(self._sites.getFeatures(f"site = '{site}'")).geometry().asPoint())
        pixel = self.canvas.getCoordinateTransform().transform(point)
        self.click(self.canvas.viewport(), QPoint(round(pixel.x()) + off, round(pixel.y())))

    def click_cell(self, row, column):
        self.click(self.form.grid.viewport(), self.form.grid.visualItemRect(self.form.grid.item(row, column)).center())

    def on_map(self, name="Open sites"):
        (layer,) = self._project.mapLayersByName(name)
        return rows(layer)

    def assert_shows(self, sites):
        expected = draws("monocentric", sites)
        assert self.on_map().set_index("site_id")["attraction"].to_dict() == pytest.approx(expected, abs=0.02)
        assert self.on_map("Catchments")["users"].sum() == pytest.approx(sum(expected.values()), abs=0.05)
        assert set(self.on_map("Catchments")["main_site"].dropna()) <= set(sites)
        assert self.form.total.text().startswith(f"{sum(expected.values()):,.0f} cars")


@pytest.fixture
def desk(plugin, project):
    desk = Desk(plugin, project)
    yield desk
    desk.panel.release()
    desk.window.close()


def test_a_click_closes_a_site_and_another_opens_one(desk):
    desk.run("locate", P=6)
    desk.assert_shows(BEST)
    desk.click_site("S8")
    desk.click_site("S3", off=4)
    desk.assert_shows(["S1", "S3", "S7", "S14", "S16", "S21"])
    assert "306 cars fewer than the best plan in the model" in desk.form.difference.text()
    desk.click(desk.canvas.viewport())  # the empty centre
    desk.assert_shows(["S1", "S3", "S7", "S14", "S16", "S21"])
    desk.click(desk.form.reset)
    desk.assert_shows(BEST)


def test_broken_rules_are_shown(desk):
    desk.run("locate", P=6, CAPACITY=900)
    assert not desk.form.alert.isVisible()
    desk.click_site("S8")
    desk.click_site("S2")
    assert "Sites S1 and S2 are 3.02 km apart" in desk.form.alert.text()
    desk.click_site("S3")
    assert "S8 is over capacity" in desk.form.alert.text()


def test_a_cell_of_the_grid_shows_its_plan(desk):
    desk.run("plan", CAPACITIES="500,750,1200", P_VALUES="6,7")
    desk.click_cell(2, 1)
    desk.assert_shows([*BEST, "S19"])
    desk.click_cell(0, 0)
    assert desk.on_map().empty
    assert "“Capacity of a lot”, which is 500" in desk.form.alert.text()
    desk.click_cell(1, 0)
    desk.assert_shows(["S1", "S5", "S7", "S14", "S16", "S19"])


def test_keep_these_and_optimise_the_rest(desk):
    desk.run("locate", P=6)
    desk.click(desk.form.optimise)
    wait_until(lambda: desk.panel.task is None)
    assert "6 sites are kept already" in desk.form.alert.text()
    desk.click_site("S8")
    desk.click(desk.form.keep_closed, QPoint(6, desk.form.keep_closed.height() // 2))
    desk.click(desk.form.optimise)
    assert desk.form.optimise.text() == "Cancel"
    wait_until(lambda: desk.panel.task is None)
    kept = [site for site in BEST if site != "S8"]
    (added,) = set(desk.on_map()["site_id"]) - set(kept)
    assert added != "S8"
    assert desk.panel.trial.forecast.plan.users >= 4411.06
    desk.assert_shows([*kept, added])


def test_the_plan_is_saved_as_a_layer_that_outlives_the_panel(desk, project, tmp_path):
    project.write(str(tmp_path / "city.qgs"))
    result = desk.run("locate", P=6)
    project.addMapLayer(result["OUTPUT"])
    desk.click_site("S8")
    node = project.layerTreeRoot().findLayer(result["OUTPUT"])
    assert not node.isVisible()
    desk.click(desk.form.save)
    desk.click_site("S1")
    desk.panel.close()
    (saved,) = (layer for layer in project.mapLayers().values() if layer.name().startswith("Plan with 5 sites"))
    assert saved.fields().names() == ["fid", *result["OUTPUT"].fields().names()]
    assert saved.source() == str(tmp_path / "city results" / "plan.gpkg")
    assert set(rows(saved)["site_id"]) == set(BEST) - {"S8"}
    assert len(project.mapLayers()) == 2
    assert node.isVisible()
    assert desk.canvas.mapTool() is None


def test_it_survives_removed_layers_and_a_release_in_mid_search(desk, project):
    desk.run("locate", P=6)
    project.removeAllMapLayers()
    project.layerTreeRoot().removeAllChildren()
    desk.click_site("S8")
    desk.assert_shows([site for site in BEST if site != "S8"])
    desk.click(desk.form.optimise)
    desk.panel.explore(None)
    QTest.qWait(200)
    assert not project.mapLayers()
    assert not project.layerTreeRoot().children()


def test_a_lots_stalls_can_be_typed_over(desk):
    desk.run("locate", P=6, CAPACITY=2000, CAPACITY_RULE=1)
    before, table = desk.panel.trial.forecast.plan.users, desk.form.sites
    site = table.item(0, 0).text()
    table.item(0, 2).setText("100")
    wait_until(lambda: desk.on_map().set_index("site_id")["attraction"][site] == pytest.approx(100))
    assert desk.panel.trial.forecast.plan.users < before
    table.item(0, 2).setText("many")
    wait_until(lambda: "not a number of stalls" in desk.form.alert.text())
    desk.click(desk.form.reset)
    desk.assert_shows(BEST)


def test_a_click_anywhere_on_a_large_circle_takes_it(desk):
    desk.run("locate", P=6)
    largest = desk.on_map().sort_values("attraction")["site_id"].iloc[-1]
    radius = 5 * desk.canvas.mapSettings().outputDpi() / 25.4
    desk.canvas.zoomByFactor(6)  # so far out that closed sites lie under the circle
    desk.click_site(largest, off=int(radius) - 2)
    assert len(desk.on_map()) == 5


def test_the_grid_shows_the_recommended_plan_without_scrolling(desk):
    desk.run("plan", P_VALUES="1-8", CAPACITIES="500-1200:50", MIN_RATE=50, TIME_LIMIT=0)
    grid = desk.form.grid
    (star,) = grid.findItems("★", Qt.MatchFlag.MatchStartsWith)
    assert star.row() > 10 and grid.viewport().rect().contains(grid.visualItemRect(star))


def test_of_two_circles_the_one_on_top_is_taken(desk, project):
    """A new site is drawn over today's lots, even over a smaller one."""
    sites = gpd.read_file(STUDY["CANDIDATES"]).set_index("site").loc[["S1", "S7", "S8"]].reset_index()
    sites.loc[1, "geometry"] = shapely.affinity.translate(sites.geometry[0], 1e-5)
    sites = sites.assign(status=["", "existing", "existing"], fee=[0, 6, 3])
    layer = project.addMapLayer(QgsVectorLayer(sites.to_crs(4326).to_json(), "sites"))
    desk.run("locate", CANDIDATES=layer, SITE_STATUS_FIELD="status", SITE_FEE_FIELD="fee", P=1, MIN_SPACING=0)
    cars = desk.on_map().set_index("site_id")["attraction"]
    assert cars["S1"] > cars["S7"]
    desk.click_site("S1")
    assert sorted(desk.on_map()["site_id"]) == ["S7", "S8"]
