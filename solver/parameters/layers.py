"""The layers of a study, and their fields."""

from __future__ import annotations

from .kinds import Choice, Field, Flag, Parameter, Source, Text

PLACES = ("point", "polygon")
FOUND = "If blank, it is found by its usual names."

ZONES = Source(
    "ZONES",
    "Zones",
    "Where trips start and end: polygons or points, each with its own id.",
    everyday=True,
    required=True,
    geometry=PLACES,
)
OD = Source(
    "OD",
    "Car trips between zones (OD table)",
    "A row for each pair (origin, destination, trips), a square matrix, or a travel model's matrix file (OMX, Visum, "
    "EMME, TNTP). Without it, trips are estimated from two "
    "fields of the zones, which are set under the advanced parameters.",
    everyday=True,
)
CANDIDATES = Source(
    "CANDIDATES",
    "Candidate sites",
    "Where a lot could be built: points or parcels.",
    everyday=True,
    required=True,
    geometry=PLACES,
)
RAIL = Source(
    "RAIL",
    "Rail lines",
    "The lines that people ride from the lots; express buses will do. Without them, rides are straight lines.",
    everyday=True,
    geometry=("line",),
)
STATIONS = Source(
    "STATIONS",
    "Stations",
    "Where people board. Without them, they board at each line's nearest point.",
    everyday=True,
    geometry=PLACES,
)
ROADS = Source(
    "ROADS",
    "Roads",
    "The road network. Raw OpenStreetMap roads work as they are. Without it, drives are straight.",
    everyday=True,
    geometry=("line",),
)
CONGESTION = Source(
    "CONGESTION",
    "Congested area",
    "Inside these polygons, cars go no faster than the congested speed.",
    everyday=True,
    geometry=("polygon",),
)


def _unit(name: str, label: str, help: str, *units: str) -> Choice:
    options = (("auto", "Tell by its name and values"), *((unit, unit) for unit in units))
    return Choice(name, label, help, "auto", options=options, added_later=True)


def _time_unit(name: str, label: str) -> Choice:
    help = "Left to itself, it takes minutes unless the name or the speeds show otherwise. Hundredths are of a minute."
    return _unit(name, f"{label}: unit of time", help, "minutes", "seconds", "hours", "hundredths")


def _speed_unit(name: str, label: str) -> Choice:
    help = "Left to itself, it takes km/h unless the layer shows otherwise. The log says which."
    return _unit(name, f"{label}: unit of speed", help, "km/h", "mph", "m/s")


def _matrix(table: str, label: str) -> Text:
    return Text(f"{table}_MATRIX", f"{label}: matrix or sheet", "Its name, where the file holds several.", "")


def _back(name: str, what: str, unit: str) -> Field:
    help = "If blank, the twin of the forward field is taken, such as time_ba for time_ab."
    return Field(name, f"Roads: {what} against the line", help, of="ROADS", unit=unit)


ZONE_DESTINATIONS_FIELD = Field(
    "ZONE_DESTINATIONS_FIELD",
    "Zones: pull as a destination",
    "Used without an OD table: arriving trips, or jobs. Only its proportions matter.",
    of="ZONES",
)
DEMAND_FIELDS: tuple[Parameter, ...] = (
    Field("ZONE_ID_FIELD", "Zones: id", f"The ids that the OD table uses. {FOUND}", of="ZONES"),
    Field("ZONE_ORIGINS_FIELD", "Zones: trips that start here", "Used without an OD table.", of="ZONES", unit="cars"),
    Field("OD_ORIGIN_FIELD", "OD table: origin", f"The zone where the trips start. {FOUND}", of="OD"),
    Field("OD_DESTINATION_FIELD", "OD table: destination", f"The zone where the trips end. {FOUND}", of="OD"),
    Field("OD_TRIPS_FIELD", "OD table: trips", f"Car trips in the period studied. {FOUND}", of="OD", unit="cars"),
    Field("OD_MODE_FIELD", "OD table: mode", f"Where the table has other modes than cars too. {FOUND}", of="OD"),
    Text("OD_CAR_MODES", "OD table: modes that are cars", "With commas, or 'all'. If blank, told by their names.", ""),
    _matrix("OD", "OD table"),
    Text("MATRIX_MAPPING", "OMX files: mapping", "Its zone numbers. If blank, the mapping that fits the ids.", ""),
)
SITE_ID_FIELD = Field(
    "SITE_ID_FIELD",
    "Sites: id",
    f"Names the sites in the results. {FOUND} Failing that, they are numbered.",
    of="CANDIDATES",
)
SITE_STATUS_FIELD = Field(
    "SITE_STATUS_FIELD",
    "Sites: status",
    "'required' (always open, counts toward P), 'existing' (always open, does not count), 'excluded' (never open), "
    "or blank for an ordinary candidate.",
    of="CANDIDATES",
)
SITE_STATUS_CODES = Text(
    "SITE_STATUS_CODES",
    "Sites: what each status means",
    "For a status field with values of its own, such as 1=existing, 0=candidate.",
    "",
)

RAIL_TRACK = Choice(
    "RAIL_TRACK",
    "Rail from OpenStreetMap: what counts",
    "Lines that you draw yourself always count.",
    "passenger",
    options=(
        ("passenger", "Track that carries passengers today"),
        ("planned", "Also track that is planned or being built"),
        ("track", "Any track, freight and disused too"),
        ("all", "Every feature"),
    ),
    added_later=True,
)

FIELDS: tuple[Parameter, ...] = (
    *DEMAND_FIELDS[:2],
    ZONE_DESTINATIONS_FIELD,
    Field("ZONE_FEE_FIELD", "Zones: parking fee", "NULL means DESTINATION_FEE.", of="ZONES", unit="money"),
    *DEMAND_FIELDS[2:],
    SITE_ID_FIELD,
    Field(
        "SITE_CAPACITY_FIELD",
        "Sites: capacity",
        "Each site's stalls. 0 means no stalls; NULL means CAPACITY.",
        of="CANDIDATES",
        unit="cars",
    ),
    Field("SITE_FEE_FIELD", "Sites: parking fee", "NULL means SITE_FEE.", of="CANDIDATES", unit="money"),
    SITE_STATUS_FIELD,
    SITE_STATUS_CODES,
    Field("SITE_COST_FIELD", "Sites: build cost", "What BUDGET is spent on.", of="CANDIDATES", unit="money"),
    Field(
        "RAIL_LINE_FIELD",
        "Rail: line",
        "Features with the same value are one line. If blank, features that touch are one line.",
        of="RAIL",
    ),
    Field("RAIL_SPEED_FIELD", "Rail: speed", "With stops included. NULL means RAIL_SPEED.", of="RAIL", unit="km/h"),
    Field(
        "RAIL_TIME_FIELD",
        "Rail: ride time",
        "Comes before the speed. A timed feature that runs from one station to another stops only at its ends.",
        of="RAIL",
        unit="min",
    ),
    Field("RAIL_HEADWAY_FIELD", "Rail: headway", "Riders wait half of it. NULL means WAIT.", of="RAIL", unit="min"),
    Field("RAIL_DIRECTION_FIELD", "Rail: direction", "forward, backward or both. NULL means both.", of="RAIL"),
    _speed_unit("RAIL_SPEED_UNIT", "Rail"),
    _time_unit("RAIL_TIME_UNIT", "Rail"),
    RAIL_TRACK,
    Field(
        "ROAD_SPEED_FIELD",
        "Roads: speed",
        "Numbers, or text such as '30 mph'. OpenStreetMap's maxspeed is recognised.",
        of="ROADS",
        unit="km/h",
    ),
    _back("ROAD_SPEED_BACK_FIELD", "speed", "km/h"),
    _speed_unit("ROAD_SPEED_UNIT", "Roads"),
    Field(
        "ROAD_TIME_FIELD",
        "Roads: travel time",
        "Comes before the speed. 0 is valid on a connector.",
        of="ROADS",
        unit="min",
    ),
    _back("ROAD_TIME_BACK_FIELD", "travel time", "min"),
    _time_unit("ROAD_TIME_UNIT", "Roads"),
    Field(
        "ROAD_DIRECTION_FIELD",
        "Roads: one-way",
        "yes, no, -1, F, T, B, FT, TF and the like. The fields of OpenStreetMap, HERE, GMNS, AequilibraE and "
        "TransCAD are recognised.",
        of="ROADS",
    ),
    Text("ROAD_DIRECTION_CODES", "Roads: one-way codes", "Such as 1=both, 2=forward, 3=backward, 0=closed.", ""),
    Field("ROAD_TOLL_FIELD", "Roads: toll", "For driving the whole feature.", of="ROADS", unit="money"),
    _back("ROAD_TOLL_BACK_FIELD", "toll", "money"),
    Field("ROAD_MODES_FIELD", "Roads: who may use them", "Yes or no for cars, or a list of modes.", of="ROADS"),
    Text("ROAD_CAR_MODES", "Roads: modes that are cars", "With commas. If blank, c, car, auto, all and the like.", ""),
    Field(
        "ROAD_CLASS_FIELD",
        "Roads: OpenStreetMap class",
        "Gives a speed where there is none, and keeps cars off footways. highway and fclass are recognised.",
        of="ROADS",
    ),
    *(
        Field(
            f"ROAD_{end}_{kind}_FIELD",
            f"Roads: {what} at the {point}",
            f"Roads that meet on the map join only where their {what}s agree. {FOUND}",
            of="ROADS",
        )
        for kind, what in (("NODE", "node id"), ("LEVEL", "level"))
        for end, point in (("FROM", "start"), ("TO", "end"))
    ),
    Choice(
        "ROAD_DIRECTION",
        "Roads run, where no field says",
        "Choose forward for a travel model's network, which has a feature for each direction.",
        "both",
        options=(("both", "Both ways"), ("forward", "Only as drawn")),
    ),
    Flag(
        "JOIN_CROSSINGS",
        "Join roads where they cross",
        "For roads drawn by hand or in CAD. Bridges, tunnels and motorways that are marked as such stay apart.",
        False,
        added_later=True,
    ),
    Flag(
        "THROUGH_ZONES",
        "Routes may pass through a zone's own node",
        "Turn off for a travel model's network, whose centroid connectors would give free short cuts.",
        True,
    ),
)


def _observed(name: str, ends: str, noun: str) -> tuple[Parameter, ...]:
    label = f"Observed {noun}s"
    help = f"A table of from, to, minutes and optionally km, or a skim, {ends}. It replaces the computed times of"
    return (
        Source(name, f"{label}, {ends}", f"{help} the pairs it lists."),
        Field(f"{name}_FROM_FIELD", f"{label}: from", FOUND, of=name),
        Field(f"{name}_TO_FIELD", f"{label}: to", FOUND, of=name),
        Field(f"{name}_TIME_FIELD", f"{label}: time", f"Numbers, or h:mm:ss. {FOUND}", of=name),
        _time_unit(f"{name}_TIME_UNIT", label),
        Field(f"{name}_DISTANCE_FIELD", f"{label}: distance", FOUND, of=name),
        _unit(
            f"{name}_DISTANCE_UNIT",
            f"{label}: unit of distance",
            "Left to itself, it takes km unless the name or the straight distances show otherwise.",
            *("km", "metres", "miles", "feet"),
        ),
        _matrix(name, label),
    )


OBSERVED_TIMES = (
    *_observed("DRIVE_TIMES", "zone to zone", "drive time"),
    *_observed("ACCESS_TIMES", "zone to site", "access time"),
    *_observed("RIDE_TIMES", "site to zone", "ride time"),
    Flag(
        "RIDE_TIMES_COMPLETE",
        "Observed ride times: a pair that is not listed has no train",
        "Otherwise its ride is computed.",
        False,
        added_later=True,
    ),
)
