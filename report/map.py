"""The map of a plan."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from scipy.spatial.distance import cdist

from ..solver.decision.forecast import Forecast
from ..solver.geometry.shapes import rings
from ..solver.messages import tr
from ..solver.results.catchments import flows_layer, zone_figures
from ..solver.study import osm
from .charts import picture
from .map_labels import map_labels
from .markup import Html, tag
from .palette import INK, PALE, VERMILION, site_colours

WIDTH, HEIGHT = 9.5, 7.4  # inches
MOST_FLOWS, MOST_NUMBERS, MOST_NAMES, MOST_ROADS = 200, 40, 15, 40_000
FEW_ZONES = 150  # with more zones, their colours show the catchments better than flow lines would
ROAD, BUS = "#8d97a3", "#6f93b5"


def plan_map(forecast: Forecast, numbered: np.ndarray) -> Html:
    """Draw the map and its legend. `numbered` holds the positions in the plan of the sites to number, in order."""
    study, figure = forecast.model.study, Figure(figsize=(WIDTH, HEIGHT))
    axes, numbered = figure.add_axes((0, 0, 1, 1)), numbered[:MOST_NUMBERS]
    view = _set_view(axes, forecast, numbered)
    colours = to_rgba_array([*site_colours(forecast).values(), PALE])
    keys = [
        ("site", tr("Site (the larger, the more cars)")),
        ("zone", tr("Area, coloured by the site that it uses most")),
    ]
    if len(numbered) < len(forecast.plan.sites):
        colours[np.setdiff1d(np.arange(len(colours)), numbered)] = to_rgba_array(PALE)
        keys.append(("today", tr("Other lot")))
    if len(forecast.plan.sites) < len(study.sites):
        keys.append(("candidate", tr("Site not chosen")))
    _zones(axes, forecast, colours)
    if study.roads is not None:
        shapes, speed = _in_view(study.roads.layer.shapes, view), study.roads.speed[0]
        fastest = np.flatnonzero(shapes)[np.argsort(-speed[shapes], kind="stable")][:MOST_ROADS]
        is_main = speed[fastest] >= np.quantile(speed[fastest], 0.8) if len(fastest) else fastest.astype(bool)
        _lines(axes, study.roads.layer.shapes[fastest[~is_main]], ROAD, 0.25)
        _lines(axes, study.roads.layer.shapes[fastest[is_main]], ROAD, 0.7)
        keys.append(("road", tr("Road")))
    if study.rail is not None:
        layer = study.rail.layer
        is_bus = osm.is_among(osm.tag(layer, "mode")[1], {"bus", "trolleybus"})
        modes = (is_bus, BUS, 0.35, ("bus", tr("Bus"))), (~is_bus, INK, 1.3, ("rail", tr("Rail")))
        for which, colour, width, key in modes:
            if (shown := which & _in_view(layer.shapes, view)).any():
                _lines(axes, layer.shapes[shown], colour, width)
                keys.append(key)
    if study.congestion is not None:
        outline = {"edgecolors": VERMILION, "linewidths": 0.8, "linestyles": "--", "zorder": 2}
        axes.add_collection(PathCollection([_path(study.congestion)], facecolors=[(0.84, 0.37, 0, 0.08)], **outline))
        keys.append(("congested", tr("Congested area")))
    if _flows(axes, forecast, numbered):
        keys.append(("flow", tr("Trips to a site")))
    radii = _sites(axes, forecast, colours, numbered)
    places = (study.sites.xy[forecast.plan.sites[numbered]] - view[0]) / (view[1] - view[0])
    labels = map_labels(forecast.names[numbered[:MOST_NAMES]], places * [WIDTH, HEIGHT], radii, (WIDTH, HEIGHT))
    return tag(
        "figure",
        tag("div.map", picture(figure, tr("Map of the sites and the areas that they serve"), "png"), *labels),
        tag("figcaption.legend", *(tag("span", tag(f"i.key.{kind}"), label) for kind, label in keys)),
    )


def _in_view(shapes: np.ndarray, view: np.ndarray) -> np.ndarray:
    bounds = shapely.bounds(shapes)
    return np.asarray(((bounds[:, 2:] >= view[0]) & (bounds[:, :2] <= view[1])).all(axis=1))


def _lines(axes: Any, shapes: np.ndarray, colour: str, width: float) -> None:
    xy, line = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
    if len(xy):
        # One line with gaps is drawn much faster than thousands of separate lines.
        axes.plot(*np.insert(xy, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0).T, color=colour, linewidth=width)


def _path(polygon: shapely.Geometry) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(polygon)))


def _zones(axes: Any, forecast: Forecast, colours: np.ndarray) -> None:
    """Draw each zone in the colour of its main site. The higher its capture rate, the stronger the colour."""
    zones, rate = forecast.model.study.zones, zone_figures(forecast)["rate"].fillna(0).to_numpy()
    faces = colours[forecast.main_site]
    faces[:, 3] = np.where(forecast.main_site < 0, 0.45, 0.12 + 0.5 * np.sqrt(rate / (rate.max() or 1)))
    if (shapely.get_dimensions(zones.layer.shapes) == 2).all():
        shapes = shapely.simplify(zones.layer.shapes, np.ptp(zones.xy, axis=0).max() / 5000)
        axes.add_collection(
            PathCollection([_path(shape) for shape in shapes], facecolors=faces, edgecolors="white", linewidths=0.4)
        )
    else:
        axes.scatter(*zones.xy.T, np.clip(30_000 / len(zones), 22, 80), faces, marker="s", linewidths=0)


def _flows(axes: Any, forecast: Forecast, numbered: np.ndarray) -> bool:
    """Draw the largest flows to the numbered sites, unless there are many zones. Return whether any were drawn."""
    is_shown = np.isin(np.arange(len(forecast.plan.sites)), numbered)
    flows = flows_layer(forecast, MOST_FLOWS, is_shown)
    if not len(flows) or len(forecast.zone_users) > FEW_ZONES:
        return False
    share = (flows.table["users"] / flows.table["users"].max()).to_numpy()
    colours = to_rgba_array(flows.table["site_id"].map(site_colours(forecast)).tolist(), np.minimum(0.7, 9 * share))
    ends = shapely.get_coordinates(flows.shapes).reshape(-1, 2, 2)
    axes.add_collection(LineCollection(ends, colors=colours, linewidths=0.2 + 3 * share, capstyle="round", zorder=3))
    return True


def _sites(axes: Any, forecast: Forecast, colours: np.ndarray, numbered: np.ndarray) -> np.ndarray:
    """Draw all the sites, and return the radii of the numbered ones in inches."""
    xy, plan = forecast.model.study.sites.xy, forecast.plan
    axes.scatter(*np.delete(xy, plan.sites, axis=0).T, 13, "white", edgecolors=INK, linewidths=0.6, zorder=4)
    sizes = 620 * plan.attraction / (plan.attraction.max(initial=0) or 1)
    rest = np.setdiff1d(np.arange(len(plan.sites)), numbered)
    small = np.maximum(sizes[rest] / (6 if forecast.today else 1), 16)
    axes.scatter(*xy[plan.sites[rest]].T, small, colours[rest], edgecolors=INK, linewidths=0.5, zorder=4.5)
    halo = withStroke(linewidth=1.6, foreground=INK)
    for rank, at in enumerate(numbered):
        height, place = 5 + rank / len(numbered), xy[plan.sites[at]]
        axes.scatter(*place, max(sizes[at], 150), [colours[at]], edgecolors=INK, linewidths=0.8, zorder=height)
        style = {"color": "white", "fontsize": 8, "fontweight": "bold", "path_effects": [halo]}
        axes.text(*place, rank + 1, ha="center", va="center_baseline", zorder=height, **style)
    return np.asarray(np.sqrt(np.maximum(sizes[numbered], 150)) / 144)


def _set_view(axes: Any, forecast: Forecast, numbered: np.ndarray) -> np.ndarray:
    """Zoom to the numbered sites and most of their users, add a scale bar, and return the view's two corners."""
    study, users = forecast.model.study, forecast.zone_users[:, numbered].sum(axis=1)
    sites = study.sites.xy[forecast.plan.sites[numbered]]
    order = np.argsort(cdist(study.zones.xy, sites).min(axis=1, initial=np.inf))
    main = order[: np.searchsorted(np.cumsum(users[order]), 0.85 * users.sum()) + 1] if users.any() else order
    corners = shapely.total_bounds(study.zones.layer.shapes[main]).reshape(2, 2)
    points = np.r_[corners, sites]
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    half = np.array([WIDTH, HEIGHT]) * max(*(np.ptp(points, axis=0) / [WIDTH, HEIGHT]), 100) * 0.54
    axes.set(
        xlim=(centre[0] - half[0], centre[0] + half[0]),
        ylim=(centre[1] - half[1], centre[1] + half[1]),
        xticks=[],
        yticks=[],
    )
    for spine in axes.spines.values():
        spine.set_color(PALE)
    metres = max(step * 10**power for power in range(1, 7) for step in (1, 2, 5) if step * 10**power <= half[0] / 3)
    x, y = centre - 0.94 * half
    axes.plot([x, x + metres], [y, y], color=INK, linewidth=2.5, solid_capstyle="butt", zorder=9)
    axes.annotate(
        tr("{km:g} km", km=metres / 1000),
        (x + metres / 2, y),
        (0, 4),
        textcoords="offset points",
        ha="center",
        color=INK,
        fontsize=9,
        zorder=9,
    )
    return np.array([centre - half, centre + half])
