"""The algorithms that make a study's layers: the example city, the GTFS import and the screening of candidates."""

from __future__ import annotations

from dataclasses import replace

from ..messages import tr
from ..wording import sentences
from . import layers
from .kinds import Algorithm, Field, File, Group, LayerOutput, Number, Source, Text, ValueOutput
from .siting import SEED, TAGS
from .study import MAX_WALK, TRIP_FACTOR
from .units import Unit

GROUP = Group("preparedata", tr("Prepare data"))

EXAMPLE_CITY = Algorithm(
    "examplecity",
    tr("Create the example city"),
    GROUP,
    tr("Makes a small city on which to try everything."),
    (
        tr(
            "This algorithm makes an imaginary city 30 km across, like the one in Fang et al. (2017). It has 40 home "
            "zones, 10 work zones in a congested centre, 10,000 car trips and 25 candidate sites. Rail lines, "
            "stations and roads are added, so that you can try both straight-line and network distances."
        ),
        tr("The default settings of the other algorithms suit it. Another seed gives another city of the same kind."),
    ),
    (*TAGS, "demo", "sample", "tutorial", "test data"),
    (replace(SEED, everyday=True, help=tr("Each seed gives a different city.")),),
    (
        LayerOutput(
            "ZONES",
            tr("Example zones"),
            tr("Each zone has the fields zone, kind, trips_out and trips_in."),
            style="zones",
        ),
        LayerOutput(
            "OD", tr("Example trips"), tr("Each row has the fields origin, destination and trips."), geometry=""
        ),
        LayerOutput(
            "CANDIDATES",
            tr("Example candidates"),
            tr("Each site has the fields site, build_cost and road_limit."),
            style="proposed",
        ),
        LayerOutput("STATIONS", tr("Example stations"), tr("Each station has the field name."), style="stations"),
        LayerOutput(
            "RAIL",
            tr("Example rail lines"),
            tr("Each link has the fields line, minutes, headway and direction."),
            geometry="line",
            style="rail",
        ),
        LayerOutput(
            "ROADS",
            tr("Example roads"),
            tr("Each road has the fields highway, maxspeed and oneway."),
            geometry="line",
            style="roads",
        ),
        LayerOutput(
            "CONGESTION",
            tr("Example congested area"),
            tr("The area has the field name."),
            geometry="polygon",
            style="congestion",
        ),
        LayerOutput(
            "LOTS",
            tr("Example lots of today (simulated counts)"),
            tr(
                "This layer holds the candidates, with some of them marked as today's lots. Use it to try calibrating "
                "and spending a budget. The fields are site, status, stalls, simulated_count, max_stalls, stall_cost "
                "and site_cost."
            ),
            style="today",
            by_default=False,
        ),
        LayerOutput(
            "SURVEY",
            tr("Example crowding survey (simulated)"),
            tr("This table holds simulated answers, with which you can try estimating the crowding penalty."),
            geometry="",
            by_default=False,
        ),
    ),
    crs="EPSG:4551",  # Gauss-Kruger on Harbin, true to scale on the meridian through the centre
)

GTFS = Algorithm(
    "gtfs",
    tr("Import rail lines from GTFS"),
    GROUP,
    tr("Turns a timetable into rail and station layers."),
    (
        tr(
            "This algorithm reads a GTFS feed and writes links from one stop to another, each with its ride time and "
            "headway in a time window. The other algorithms take these layers as they are. You can also edit them, "
            "for example to add a planned line."
        ),
        tr(
            "By default it imports the rail services of a normal weekday morning, and the log says which day it used. "
            "For lots that express buses serve, set {ROUTE_TYPES} to 'rail,bus', or list those routes in {ROUTES}."
        ),
    ),
    (*TAGS, "gtfs", "timetable", "schedule", "bus", "headway", "import"),
    (
        File(
            "FEED",
            tr("GTFS feed"),
            tr("Give the feed as a zip file, as a folder, or as any file in that folder."),
            everyday=True,
            required=True,
            file_type=tr("GTFS feed"),
            patterns="*.zip *.txt",
        ),
        Text(
            "DATE",
            tr("Date"),
            tr(
                "The timetable of this day is imported. If you leave this blank, a normal weekday on which the feed "
                "has service is used."
            ),
            "",
            everyday=True,
            unit=Unit.DATE,
        ),
        Text(
            "START",
            tr("Start time"),
            tr(
                "The time window starts at this time. By default it runs from 06:00 to 09:00. If you give only one of "
                "its ends, it lasts three hours."
            ),
            "",
            everyday=True,
            unit=Unit.TIME_OF_DAY,
        ),
        Text(
            "END",
            tr("End time"),
            tr("The time window ends at this time, which may be later than 24:00."),
            "",
            everyday=True,
            unit=Unit.TIME_OF_DAY,
        ),
        Text(
            "ROUTE_TYPES",
            tr("Modes"),
            tr(
                "List the modes to import, separated by commas: 'rail', 'bus', 'ferry', 'all', or GTFS route type "
                "numbers. If you leave this blank, rail is imported."
            ),
            "",
            everyday=True,
        ),
        Text(
            "ROUTES",
            tr("Routes"),
            tr(
                "List the ids or names of the routes to import, separated by commas. If you leave this blank, all "
                "routes of the chosen modes are imported."
            ),
            "",
            everyday=True,
        ),
        Text(
            "MORE_FEEDS",
            tr("More feeds"),
            tr("To import the feeds of other operators too, list their paths, separated by the character |."),
            "",
        ),
        replace(
            layers.CANDIDATES,
            label=tr("Lots and sites to serve"),
            help=tr(
                "If {ROUTE_TYPES} and {ROUTES} are blank, other modes are imported too if they serve one of these "
                "sites that has no rail service."
            ),
            everyday=False,
            required=False,
        ),
        replace(MAX_WALK, help=tr("A stop serves a site if it is within this distance."), added_later=True),
    ),
    (
        LayerOutput(
            "RAIL",
            tr("Rail lines"),
            tr(
                "Each feature leads from one stop to another. Its main fields are line, minutes, headway, direction, "
                "change_share and connections."
            ),
            geometry="line",
            style="rail",
            optional=False,
        ),
        LayerOutput(
            "STATIONS",
            tr("Stations"),
            tr("Each station has the fields stop_id, name and lines."),
            style="stations",
            optional=False,
        ),
    ),
    crs="EPSG:4326",
)

CANDIDATES = Algorithm(
    "candidates",
    tr("Propose and screen candidate sites"),
    GROUP,
    tr("Makes a set of candidate sites, or screens yours."),
    (
        tr(
            "This algorithm screens your own points or parcels. If you give none, it proposes a site at each station "
            "or, without stations, at intervals along the rail lines."
        ),
        tr(
            "The main measures of a site are the car trips that start near it, its distance to rail and roads, "
            "its fit with the community, and its size and cost. A criterion applies only if its layer is given. Sites "
            "that fail go to a second layer, with the reasons."
        ),
    ),
    (*TAGS, "screening", "parcels", "suitability", "site selection"),
    (
        replace(
            layers.CANDIDATES,
            label=tr("Your own sites"),
            help=tr("Give the points or parcels to screen."),
            required=False,
        ),
        replace(
            layers.STATIONS,
            help=tr(
                "Sites are proposed at the stations, and a site's distance to rail is measured to the nearest station."
            ),
        ),
        replace(
            layers.RAIL,
            help=tr(
                "If there are no stations, sites are proposed along these lines, and a site's distance to rail is "
                "measured to the nearest line."
            ),
        ),
        Number(
            "INTERVAL",
            tr("Interval along the lines"),
            tr("Sites that are proposed along the rail lines are this far apart."),
            1000,
            unit=Unit.METRES,
            low=10,
        ),
        replace(
            layers.ZONES,
            help=tr("The zones are used to count the car trips that start near each site."),
            required=False,
        ),
        replace(
            layers.OD,
            help=tr("This table gives the trips of each zone. If you have no such table, set {ZONE_ORIGINS_FIELD}."),
        ),
        Number(
            "SERVICE_RADIUS",
            tr("Service radius"),
            tr("A trip counts as near a site if it starts within this distance."),
            5,
            everyday=True,
            unit=Unit.KM,
            above_low=True,
        ),
        Number(
            "MIN_TRIPS",
            tr("Minimum trips within the radius"),
            tr("A site is rejected if fewer car trips than this start within {SERVICE_RADIUS}. 0 keeps every site."),
            0,
            everyday=True,
            unit=Unit.CARS,
        ),
        replace(
            layers.ROADS, help=tr("The roads are used to measure each site's distance to a road that cars may use.")
        ),
        Number(
            "MAX_RAIL_DISTANCE",
            tr("Maximum distance to rail"),
            tr(
                "A site is rejected if it is farther than this from a station or, without stations, from a rail line. "
                "0 means no limit."
            ),
            800,
            everyday=True,
            unit=Unit.METRES,
            zero_is_no_limit=True,
        ),
        Number(
            "MAX_ROAD_DISTANCE",
            tr("Maximum distance to a road"),
            tr("A site is rejected if it is farther than this from a road that cars may use. 0 means no limit."),
            500,
            everyday=True,
            unit=Unit.METRES,
            zero_is_no_limit=True,
        ),
        Source(
            "AVOID",
            tr("Areas to avoid"),
            tr("Give the places that no site may touch, such as parks, schools, homes or water."),
            everyday=True,
            geometry=("point", "line", "polygon"),
        ),
        Number(
            "AVOID_DISTANCE",
            tr("Distance from areas to avoid"),
            tr(
                "A site is rejected if it is closer than this to an area to avoid. At 0, only sites that touch such "
                "an area are rejected."
            ),
            0,
            everyday=True,
            unit=Unit.METRES,
        ),
        replace(
            layers.CONGESTION, help=tr("If you give a congested area, only the sites in a ring around it are kept.")
        ),
        Number(
            "RING_FROM",
            tr("Ring: inner distance"),
            tr("A site must be at least this far outside the congested area."),
            1,
            unit=Unit.KM,
        ),
        Number(
            "RING_TO",
            tr("Ring: outer distance"),
            tr("A site must be at most this far outside the congested area."),
            1.5,
            unit=Unit.KM,
        ),
        Field(
            "SITE_AREA_FIELD",
            tr("Sites: lot area"),
            tr(
                "This field holds the area of each site. If you leave this blank, the area of the parcel's polygon is "
                "used."
            ),
            of="CANDIDATES",
            unit=Unit.M2,
            automatic=True,
        ),
        Number(
            "STALL_AREA",
            tr("Area for one stall"),
            tr("One stall takes this much land, including its share of the aisles."),
            30,
            unit=Unit.M2,
            above_low=True,
        ),
        Number(
            "MIN_STALLS",
            tr("Minimum stalls"),
            tr("A site is rejected if it has room for fewer stalls than this. 0 keeps every site."),
            0,
            unit=Unit.CARS,
        ),
        Field(
            "SITE_PRICE_FIELD",
            tr("Sites: land price"),
            tr("This field holds the price of land at each site. Where it is NULL, {LAND_PRICE} is used."),
            of="CANDIDATES",
            unit=Unit.MONEY_PER_M2,
        ),
        Number(
            "LAND_PRICE",
            tr("Land price"),
            tr(
                "Land costs this much, unless {SITE_PRICE_FIELD} gives a price for the site. 0 means that the price "
                "is unknown."
            ),
            0,
            unit=Unit.MONEY_PER_M2,
        ),
        Number(
            "MAX_LAND_COST",
            tr("Highest land cost of a site"),
            tr("A site is rejected if its land costs more than this. 0 means no limit."),
            0,
            unit=Unit.MONEY,
            zero_is_no_limit=True,
        ),
        layers.RAIL_TRACK,
        layers.SITE_ID_FIELD,
        *layers.DEMAND_FIELDS,
        TRIP_FACTOR,
        Source(
            "LOTS",
            tr("Today's lots"),
            tr(
                "These lots are added to the output without being screened, with the status 'existing'. Proposed "
                "sites are then kept at least {INTERVAL} away from these lots and from each other."
            ),
            geometry=layers.PLACES,
        ),
        layers.detected_field(
            "LOTS_ID_FIELD",
            tr("Today's lots: id"),
            tr("This field identifies the lots. If they have been calibrated, use the same ids as in the calibration."),
            "LOTS",
        ),
        layers.detected_field(
            "LOTS_CAPACITY_FIELD",
            tr("Today's lots: stalls"),
            tr("This field holds each lot's number of stalls, which is copied to the output field 'stalls'."),
            "LOTS",
            Unit.CARS,
        ),
        layers.detected_field(
            "SITE_CAPACITY_FIELD",
            tr("Sites: capacity"),
            tr("This field holds each site's number of stalls, and overrides the number worked out from the area."),
            "CANDIDATES",
            Unit.CARS,
        ),
        replace(
            layers.SITE_STATUS_FIELD,
            help=sentences(
                tr("Your sites keep the status in this field when today's lots are added to them."), layers.FOUND
            ),
            automatic=True,
        ),
        layers.SITE_STATUS_CODES,
        Number(
            "MAX_CENTRALITY",
            tr("Highest centrality of a site"),
            tr(
                "A site's centrality is the number of trips that end within 2.5 km of it, as a percentage of the same "
                "number for the busiest zone. A limit of 60 keeps sites out of the city centre. 0 means no limit."
            ),
            0,
            unit=Unit.PERCENT,
            high=100,
            added_later=True,
            zero_is_no_limit=True,
        ),
        replace(
            layers.ZONE_DESTINATIONS_FIELD,
            help=tr(
                "This field holds each zone's jobs or arriving trips. It is used for the centrality when there is no "
                "table of trips."
            ),
        ),
    ),
    (
        LayerOutput(
            "OUTPUT",
            tr("Candidate sites"),
            tr(
                "This layer holds the sites that pass. Each has its own attributes and the fields site_id, "
                "trips_near, rail_m, road_m, avoid_m, ring_km, area_m2, stalls and land_cost."
            ),
            geometry="any",
            style="proposed",
            optional=False,
        ),
        LayerOutput(
            "OUTPUT_REJECTED",
            tr("Rejected sites"),
            tr(
                "This layer holds the sites that fail. They have the same fields as those that pass, and the field "
                "reason."
            ),
            geometry="any",
            style="rejected",
        ),
        ValueOutput("KEPT", tr("Sites kept"), tr("This many sites pass the screening."), int),
        ValueOutput("REJECTED", tr("Sites rejected"), tr("This many sites fail the screening."), int),
    ),
    crs_from=("CANDIDATES", "STATIONS", "RAIL"),
)


def paths_in(more_feeds: str) -> list[str]:
    """Split the value of MORE_FEEDS into its paths."""
    return [path for path in map(str.strip, more_feeds.split("|")) if path]
