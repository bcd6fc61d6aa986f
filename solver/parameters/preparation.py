"""The algorithms that make a study's layers: the example city, the GTFS import and the candidate screen."""

from __future__ import annotations

from dataclasses import replace

from . import layers
from .kinds import Algorithm, Field, File, LayerOutput, Number, Source, Text, ValueOutput
from .siting import SEED, TAGS
from .study import MAX_WALK, TRIP_FACTOR

GROUP = "Prepare data"

EXAMPLE_CITY = Algorithm(
    "examplecity",
    "Create the example city",
    GROUP,
    "Makes a small city on which to try everything.",
    (
        "A made-up city 30 km across, after Fang et al. (2017): 40 home zones, 10 work zones in a congested centre, "
        "10,000 car trips and 25 candidate sites. Rail lines, stations and roads are added, so that you can try both "
        "straight-line and network distances.",
        "The default settings of the other algorithms suit it. Another seed gives another city of the same kind.",
    ),
    (*TAGS, "demo", "sample", "tutorial", "test data"),
    (replace(SEED, everyday=True, help="Each seed gives its own city."),),
    (
        LayerOutput("ZONES", "Example zones", "zone, kind, trips_out, trips_in.", style="zones"),
        LayerOutput("OD", "Example trips", "origin, destination, trips.", geometry=""),
        LayerOutput("CANDIDATES", "Example candidates", "site, build_cost, road_limit.", style="proposed"),
        LayerOutput("STATIONS", "Example stations", "name.", style="stations"),
        LayerOutput("RAIL", "Example rail lines", "line, minutes, headway, direction.", geometry="line", style="rail"),
        LayerOutput("ROADS", "Example roads", "highway, maxspeed, oneway.", geometry="line", style="roads"),
        LayerOutput("CONGESTION", "Example congested area", "name.", geometry="polygon", style="congestion"),
        LayerOutput(
            "LOTS",
            "Example lots of today (simulated counts)",
            "The candidates, some of them as today's lots, for calibrating and for spending a budget: site, status, "
            "stalls, simulated_count, max_stalls, stall_cost, site_cost.",
            style="today",
            by_default=False,
        ),
        LayerOutput(
            "SURVEY",
            "Example crowding survey (simulated)",
            "Simulated answers, for trying the crowding estimate.",
            geometry="",
            by_default=False,
        ),
    ),
    crs="EPSG:4551",  # Gauss-Kruger on Harbin, true to scale on the meridian through the centre
)

GTFS = Algorithm(
    "gtfs",
    "Import rail lines from GTFS",
    GROUP,
    "Turns a timetable into rail and station layers.",
    (
        "Reads a GTFS feed and writes a line from each stop to the next, with its ride time and headway in a time "
        "window. The other algorithms take these layers as they are, and you can edit them, to add a planned line.",
        "With no settings it takes the rail services of a normal weekday morning, and the log says which day. Set the "
        "modes to 'rail,bus', or name routes, for lots that express buses serve.",
    ),
    (*TAGS, "gtfs", "timetable", "schedule", "bus", "headway", "import"),
    (
        File(
            "FEED",
            "GTFS feed",
            "A zip file, or a folder (or any file in it).",
            everyday=True,
            required=True,
            filter="GTFS feed (*.zip *.txt)",
        ),
        Text(
            "DATE", "Date", "If blank, a normal weekday on which the feed runs.", "", everyday=True, unit="YYYY-MM-DD"
        ),
        Text("START", "From", "The start of the time window. If blank, the morning.", "", everyday=True, unit="HH:MM"),
        Text("END", "Until", "The end of the time window. It may be past 24:00.", "", everyday=True, unit="HH:MM"),
        Text(
            "ROUTE_TYPES",
            "Modes",
            "rail, bus, ferry, all, or GTFS route type numbers, with commas. If blank, rail.",
            "",
            everyday=True,
        ),
        Text("ROUTES", "Routes", "Ids or names, with commas. If blank, all routes of those modes.", "", everyday=True),
        Text("MORE_FEEDS", "More feeds", "Those of other operators: their paths, with a | between two.", ""),
        replace(
            layers.CANDIDATES,
            label="Lots and sites to serve",
            help="Where the modes and routes are blank, any mode that serves a site without rail is imported too.",
            everyday=False,
            required=False,
        ),
        replace(MAX_WALK, help="A stop serves a site within this distance.", added_later=True),
    ),
    (
        LayerOutput(
            "RAIL",
            "Rail lines",
            "From stop to stop: line, minutes, headway, direction, change_share, connections.",
            geometry="line",
            style="rail",
            optional=False,
        ),
        LayerOutput("STATIONS", "Stations", "stop_id, name, lines.", style="stations", optional=False),
    ),
    crs="EPSG:4326",
)

_CRITERIA = "site_id, trips_near, rail_m, road_m, avoid_m, ring_km, area_m2, stalls, land_cost"

CANDIDATES = Algorithm(
    "candidates",
    "Propose and screen candidate sites",
    GROUP,
    "Makes a set of candidate sites, or screens yours.",
    (
        "Screens your own points or parcels. Without them it proposes a site at each station or, without stations, at "
        "intervals along the rail lines.",
        "Each site is measured on four things: the car trips that start near it, its distance to rail and roads, its "
        "fit with the community, and its size and cost. A criterion applies only where its layer is given. Sites that "
        "fail go to a second layer, with the reasons.",
    ),
    (*TAGS, "screening", "parcels", "suitability", "site selection"),
    (
        replace(layers.CANDIDATES, label="Your own sites", help="Points or parcels to screen.", required=False),
        replace(layers.STATIONS, help="Sites are proposed here, and the distance to rail is measured to them."),
        replace(layers.RAIL, help="Used in the same way where there are no stations."),
        Number(
            "INTERVAL", "Interval along the lines", "Between sites proposed along rail lines.", 1000, unit="m", low=10
        ),
        replace(layers.ZONES, help="For the car trips that start near each site.", required=False),
        replace(layers.OD, help="The zones' trips. Without it, set ZONE_ORIGINS_FIELD."),
        Number(
            "SERVICE_RADIUS",
            "Service radius",
            "Trips that start within it count as near.",
            5,
            everyday=True,
            unit="km",
            above_low=True,
        ),
        Number("MIN_TRIPS", "Fewest trips within the radius", "0 keeps every site.", 0, everyday=True, unit="cars"),
        replace(layers.ROADS, help="For the distance to a road that cars may use."),
        Number("MAX_RAIL_DISTANCE", "Farthest from rail", "0 means no limit.", 800, everyday=True, unit="m"),
        Number("MAX_ROAD_DISTANCE", "Farthest from a road", "0 means no limit.", 500, everyday=True, unit="m"),
        Source(
            "AVOID",
            "Areas to avoid",
            "Parks, schools, homes or water: no site may touch them.",
            everyday=True,
            geometry=("point", "line", "polygon"),
        ),
        Number("AVOID_DISTANCE", "Keep this far from them", "0 only keeps sites out.", 0, everyday=True, unit="m"),
        replace(layers.CONGESTION, help="If given, only sites in a ring outside it are kept."),
        Number("RING_FROM", "Ring: from", "Distance outside the congested area.", 1, unit="km"),
        Number("RING_TO", "Ring: to", "Distance outside the congested area.", 1.5, unit="km"),
        Field("SITE_AREA_FIELD", "Sites: lot area", "If blank, a parcel's own area.", of="CANDIDATES", unit="m²"),
        Number("STALL_AREA", "Area for one stall", "With its share of the aisles.", 30, unit="m²", above_low=True),
        Number("MIN_STALLS", "Fewest stalls", "0 keeps every site.", 0, unit="cars"),
        Field("SITE_PRICE_FIELD", "Sites: land price", "NULL means LAND_PRICE.", of="CANDIDATES", unit="money/m²"),
        Number("LAND_PRICE", "Land price", "Where no field gives it. 0 means unknown.", 0, unit="money/m²"),
        Number("MAX_LAND_COST", "Highest land cost of a site", "0 means no limit.", 0, unit="money"),
        layers.RAIL_TRACK,
        layers.SITE_ID_FIELD,
        *layers.DEMAND_FIELDS,
        TRIP_FACTOR,
        Source(
            "LOTS",
            "Today's lots",
            "They join the sites that pass, unscreened and with the status 'existing'. Proposed sites then keep "
            "INTERVAL from them and from each other.",
            geometry=layers.PLACES,
        ),
        Field("LOTS_ID_FIELD", "Today's lots: id", f"As in their calibration. {layers.FOUND}", of="LOTS"),
        Field(
            "LOTS_CAPACITY_FIELD",
            "Today's lots: stalls",
            f"They go into the field stalls. {layers.FOUND}",
            of="LOTS",
            unit="cars",
        ),
        Field(
            "SITE_CAPACITY_FIELD",
            "Sites: capacity",
            f"It comes before the stalls that the area gives. {layers.FOUND}",
            of="CANDIDATES",
            unit="cars",
        ),
        replace(layers.SITE_STATUS_FIELD, help=f"The sites keep their status beside today's lots. {layers.FOUND}"),
        layers.SITE_STATUS_CODES,
        Number(
            "MAX_CENTRALITY",
            "Highest centrality of a site",
            "The trips that end within 2.5 km of it, against those around the busiest zone. 60 keeps sites out of "
            "the centre; 0 means no limit.",
            0,
            unit="%",
            high=100,
            added_later=True,
        ),
        replace(
            layers.ZONE_DESTINATIONS_FIELD, help="For the centrality, without an OD table: arriving trips, or jobs."
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            "Candidate sites",
            f"The sites that pass: their own attributes, {_CRITERIA}.",
            geometry="any",
            style="proposed",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_REJECTED",
            "Rejected sites",
            "The others, with the same fields and reason.",
            geometry="any",
            style="rejected",
        ),
        ValueOutput("KEPT", "Sites kept", "How many sites pass.", int),
        ValueOutput("REJECTED", "Sites rejected", "How many fail.", int),
    ),
    crs_from=("CANDIDATES", "STATIONS", "RAIL"),
)


def paths_in(more_feeds: str) -> list[str]:
    return [path for path in map(str.strip, more_feeds.split("|")) if path]
