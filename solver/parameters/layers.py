"""The layers of a study, and their fields."""

from __future__ import annotations

from ..messages import Message, parameter, tr
from ..wording import sentences
from .kinds import Choice, Field, Flag, Parameter, Source, Text
from .units import Unit

PLACES = ("point", "polygon")
FOUND = tr("If you leave this blank, the field is recognised by its name.")


def detected_field(name: str, label: Message, help: Message, of: str, unit: Unit | None = None) -> Field:
    """Declare a field that is recognised by its usual names if the user leaves it blank."""
    return Field(name, label, sentences(help, FOUND), of=of, unit=unit, automatic=True)


ZONES = Source(
    "ZONES",
    tr("Zones"),
    tr("The zones are where trips start and end. Give polygons or points, each with its own id."),
    everyday=True,
    required=True,
    geometry=PLACES,
)
OD = Source(
    "OD",
    tr("Car trips between zones (OD)"),
    tr(
        "Give a table with a row for each pair of zones (origin, destination, trips), a square matrix, or a travel "
        "model's matrix file (OMX, Visum, EMME, TNTP). Without one, the trips are estimated from {ZONE_ORIGINS_FIELD} "
        "and {ZONE_DESTINATIONS_FIELD}."
    ),
    everyday=True,
)
CANDIDATES = Source(
    "CANDIDATES",
    tr("Candidate sites"),
    tr("Give the places where a lot could be built, as points or parcels."),
    everyday=True,
    required=True,
    geometry=PLACES,
)
RAIL = Source(
    "RAIL",
    tr("Rail lines"),
    tr(
        "Give the lines that people ride from the lots. They may be express bus routes too. Without this layer, rides "
        "follow straight lines."
    ),
    everyday=True,
    geometry=("line",),
)
STATIONS = Source(
    "STATIONS",
    tr("Stations"),
    tr(
        "People board and leave the trains at the stations. Without this layer, they use the nearest point of each "
        "line."
    ),
    everyday=True,
    geometry=PLACES,
)
ROADS = Source(
    "ROADS",
    tr("Roads"),
    tr(
        "Give the road network. OpenStreetMap roads need no preparation. Without this layer, drives follow straight "
        "lines."
    ),
    everyday=True,
    geometry=("line",),
)
CONGESTION = Source(
    "CONGESTION",
    tr("Congested area"),
    tr("Inside these polygons, cars go no faster than {CONGESTED_SPEED}."),
    everyday=True,
    geometry=("polygon",),
)


def _unit(name: str, label: Message, help: Message, *units: tuple[str, Message]) -> Choice:
    options = (("auto", tr("Detect automatically")), *units)
    return Choice(name, label, help, "auto", options=options, added_later=True)


def _time_unit(name: str, layer: Message) -> Choice:
    return _unit(
        name,
        tr("{layer}: unit of time", layer=layer),
        tr(
            "By default, times are read as minutes, unless their name or the resulting speeds point to another unit. "
            "The option {hundredths} counts 100 to a minute.",
            hundredths=parameter(name, "hundredths"),
        ),
        ("minutes", tr("minutes")),
        ("seconds", tr("seconds")),
        ("hours", tr("hours")),
        ("hundredths", tr("hundredths of a minute")),
    )


def _speed_unit(name: str, layer: Message) -> Choice:
    return _unit(
        name,
        tr("{layer}: unit of speed", layer=layer),
        tr(
            "By default, speeds are read as km/h, unless the layer points to another unit. The log says which unit "
            "was used."
        ),
        ("km/h", tr("km/h")),
        ("mph", tr("mph")),
        ("m/s", tr("m/s")),
    )


def _distance_unit(name: str, layer: Message) -> Choice:
    return _unit(
        name,
        tr("{layer}: unit of distance", layer=layer),
        tr(
            "By default, distances are read as km, unless their name or the straight-line distances point to another "
            "unit."
        ),
        ("km", tr("km")),
        ("metres", tr("metres")),
        ("miles", tr("miles")),
        ("feet", tr("feet")),
    )


def _matrix(table_name: str, layer: Message) -> Text:
    return Text(
        f"{table_name}_MATRIX",
        tr("{layer}: matrix or sheet", layer=layer),
        tr("If the file holds several matrices or sheets, enter the name of the one to use."),
        "",
    )


def _reverse_field(name: str, label: Message, unit: Unit) -> Field:
    help = tr(
        "This field holds the value for driving against the direction in which the road is drawn. If you leave this "
        "blank, the counterpart of the forward field is used, such as time_ba for time_ab."
    )
    return Field(name, label, help, of="ROADS", unit=unit, automatic=True)


ZONE_DESTINATIONS_FIELD = Field(
    "ZONE_DESTINATIONS_FIELD",
    tr("Zones: jobs or arriving trips"),
    tr(
        "This field says how strongly each zone attracts trips, such as by its jobs or arriving trips. Only the "
        "proportions matter. It is used when there is no table of trips."
    ),
    of="ZONES",
)
DEMAND_FIELDS: tuple[Parameter, ...] = (
    detected_field(
        "ZONE_ID_FIELD", tr("Zones: id"), tr("This field holds the zone ids that the table of trips uses."), "ZONES"
    ),
    Field(
        "ZONE_ORIGINS_FIELD",
        tr("Zones: trips that start here"),
        tr("This field holds the car trips that start in each zone. It is used when there is no table of trips."),
        of="ZONES",
        unit=Unit.CARS,
    ),
    detected_field(
        "OD_ORIGIN_FIELD", tr("OD table: origin"), tr("This field holds the zone where the trips start."), "OD"
    ),
    detected_field(
        "OD_DESTINATION_FIELD", tr("OD table: destination"), tr("This field holds the zone where the trips end."), "OD"
    ),
    detected_field(
        "OD_TRIPS_FIELD",
        tr("OD table: trips"),
        tr("This field holds the car trips in the period studied."),
        "OD",
        Unit.CARS,
    ),
    detected_field(
        "OD_MODE_FIELD",
        tr("OD table: mode"),
        tr("This field holds the mode of travel, if the table also has trips that are not by car."),
        "OD",
    ),
    Text(
        "OD_CAR_MODES",
        tr("OD table: modes that are cars"),
        tr(
            "List the modes that count as car trips, separated by commas, or enter 'all'. If you leave this blank, "
            "they are recognised by their names."
        ),
        "",
    ),
    _matrix("OD", tr("OD table")),
    Text(
        "MATRIX_MAPPING",
        tr("OMX files: mapping"),
        tr(
            "Enter the name of the mapping that holds the zone numbers of an OMX file. If you leave this blank, the "
            "mapping that matches the ids is used."
        ),
        "",
    ),
)
SITE_ID_FIELD = Field(
    "SITE_ID_FIELD",
    tr("Sites: id"),
    sentences(
        tr("This field identifies the sites in the results."),
        FOUND,
        tr("If no such field is found, the sites are numbered."),
    ),
    of="CANDIDATES",
    automatic=True,
)
SITE_STATUS_FIELD = Field(
    "SITE_STATUS_FIELD",
    tr("Sites: status"),
    tr(
        "A site's status may be 'required' (always open, and counted in {P}), 'existing' (always open, and not "
        "counted) or 'excluded' (never open). A site with a blank status is an ordinary candidate."
    ),
    of="CANDIDATES",
)
SITE_STATUS_CODES = Text(
    "SITE_STATUS_CODES",
    tr("Sites: what each status means"),
    tr("If the status field has values of your own, say what they mean, such as 1=existing, 0=candidate."),
    "",
)

RAIL_TRACK = Choice(
    "RAIL_TRACK",
    tr("Rail: OpenStreetMap track to use"),
    tr(
        "Choose which track is used if the rail lines come from OpenStreetMap. Lines that you draw yourself are "
        "always used."
    ),
    "passenger",
    options=(
        ("passenger", tr("Track that carries passengers today")),
        ("planned", tr("Also track that is planned or being built")),
        ("track", tr("Any track, including freight and disused")),
        ("all", tr("Every feature")),
    ),
    added_later=True,
)

_RAIL_FIELDS: tuple[Parameter, ...] = (
    Field(
        "RAIL_LINE_FIELD",
        tr("Rail: line"),
        tr(
            "Features with the same value in this field form one line. If you leave this blank, features that touch "
            "form one line."
        ),
        of="RAIL",
        automatic=True,
    ),
    Field(
        "RAIL_SPEED_FIELD",
        tr("Rail: speed"),
        tr("This field holds the average speed, including stops. Where it is NULL, {RAIL_SPEED} is used."),
        of="RAIL",
        unit=Unit.KM_PER_HOUR,
    ),
    Field(
        "RAIL_TIME_FIELD",
        tr("Rail: ride time"),
        tr(
            "This field holds the time to ride the whole feature, and overrides the speed. If a feature with a time "
            "runs from one station to another, its trains stop only at its ends."
        ),
        of="RAIL",
        unit=Unit.MINUTES,
    ),
    Field(
        "RAIL_HEADWAY_FIELD",
        tr("Rail: headway"),
        tr(
            "This field holds the time between trains, and riders wait half of that time. Where it is NULL, {WAIT} is "
            "used."
        ),
        of="RAIL",
        unit=Unit.MINUTES,
    ),
    Field(
        "RAIL_DIRECTION_FIELD",
        tr("Rail: direction"),
        tr("This field says which way trains run along the feature: 'forward', 'backward' or 'both'. NULL means both."),
        of="RAIL",
    ),
    _speed_unit("RAIL_SPEED_UNIT", tr("Rail")),
    _time_unit("RAIL_TIME_UNIT", tr("Rail")),
    RAIL_TRACK,
)

_BY_NODE = tr("Roads that meet on the map are joined only if they have the same node id there.")
_BY_LEVEL = tr("Roads that meet on the map are joined only if they are on the same level there.")
_ROAD_FIELDS: tuple[Parameter, ...] = (
    Field(
        "ROAD_SPEED_FIELD",
        tr("Roads: speed"),
        tr(
            "This field holds each road's speed, as a number or as text such as '30 mph'. OpenStreetMap's maxspeed is "
            "recognised automatically."
        ),
        of="ROADS",
        unit=Unit.KM_PER_HOUR,
    ),
    _reverse_field("ROAD_SPEED_BACK_FIELD", tr("Roads: speed in reverse"), Unit.KM_PER_HOUR),
    _speed_unit("ROAD_SPEED_UNIT", tr("Roads")),
    Field(
        "ROAD_TIME_FIELD",
        tr("Roads: travel time"),
        tr(
            "This field holds the time to drive the whole feature, and overrides the speed. A time of 0 is valid on a "
            "centroid connector."
        ),
        of="ROADS",
        unit=Unit.MINUTES,
    ),
    _reverse_field("ROAD_TIME_BACK_FIELD", tr("Roads: travel time in reverse"), Unit.MINUTES),
    _time_unit("ROAD_TIME_UNIT", tr("Roads")),
    Field(
        "ROAD_DIRECTION_FIELD",
        tr("Roads: one-way"),
        tr(
            "This field marks one-way roads, with values such as yes, no, -1, F, T, B, FT and TF. The fields of "
            "OpenStreetMap, HERE, GMNS, AequilibraE and TransCAD are recognised automatically."
        ),
        of="ROADS",
    ),
    Text(
        "ROAD_DIRECTION_CODES",
        tr("Roads: one-way codes"),
        tr(
            "If the one-way field has codes of your own, say what they mean, such as 1=both, 2=forward, 3=backward, "
            "0=closed."
        ),
        "",
    ),
    Field(
        "ROAD_TOLL_FIELD",
        tr("Roads: toll"),
        tr("This field holds the toll for driving the whole feature."),
        of="ROADS",
        unit=Unit.MONEY,
    ),
    _reverse_field("ROAD_TOLL_BACK_FIELD", tr("Roads: toll in reverse"), Unit.MONEY),
    Field(
        "ROAD_MODES_FIELD",
        tr("Roads: allowed modes"),
        tr("This field says whether cars may use a road, either as yes or no, or as a list of the modes allowed."),
        of="ROADS",
    ),
    Text(
        "ROAD_CAR_MODES",
        tr("Roads: modes that are cars"),
        tr(
            "List the modes in {ROAD_MODES_FIELD} that mean cars, separated by commas. If you leave this blank, usual "
            "names such as c, car, auto and all are used."
        ),
        "",
    ),
    Field(
        "ROAD_CLASS_FIELD",
        tr("Roads: OpenStreetMap class"),
        tr(
            "A road's class gives it a speed if it has none, and keeps cars off footways. The fields highway and "
            "fclass are recognised automatically."
        ),
        of="ROADS",
    ),
    detected_field("ROAD_FROM_NODE_FIELD", tr("Roads: node id at the start"), _BY_NODE, "ROADS"),
    detected_field("ROAD_TO_NODE_FIELD", tr("Roads: node id at the end"), _BY_NODE, "ROADS"),
    detected_field("ROAD_FROM_LEVEL_FIELD", tr("Roads: level at the start"), _BY_LEVEL, "ROADS"),
    detected_field("ROAD_TO_LEVEL_FIELD", tr("Roads: level at the end"), _BY_LEVEL, "ROADS"),
    Choice(
        "ROAD_DIRECTION",
        tr("Roads: default direction"),
        tr(
            "This applies to roads whose direction no field gives. Choose {ROAD_DIRECTION:forward} for a travel "
            "model's network that has a feature for each direction."
        ),
        "both",
        options=(("both", tr("Both ways")), ("forward", tr("Only as drawn"))),
    ),
    Flag(
        "JOIN_CROSSINGS",
        tr("Join roads where they cross"),
        tr(
            "Turn this on for roads that were drawn by hand or in CAD. Roads that are marked as bridges, tunnels or "
            "motorways are still not joined where they cross."
        ),
        False,
        added_later=True,
    ),
    Flag(
        "THROUGH_ZONES",
        tr("Routes may pass through zone centroids"),
        tr(
            "Turn this off for a travel model's network, so that drivers cannot use its centroid connectors as short "
            "cuts."
        ),
        True,
    ),
)

FIELDS: tuple[Parameter, ...] = (
    *DEMAND_FIELDS[:2],
    ZONE_DESTINATIONS_FIELD,
    Field(
        "ZONE_FEE_FIELD",
        tr("Zones: parking fee"),
        tr("This field holds the fee for parking in each zone. Where it is NULL, {DESTINATION_FEE} is used."),
        of="ZONES",
        unit=Unit.MONEY,
    ),
    *DEMAND_FIELDS[2:],
    SITE_ID_FIELD,
    Field(
        "SITE_CAPACITY_FIELD",
        tr("Sites: capacity"),
        tr(
            "This field holds each site's number of stalls, and 0 means that it has none. Where it is NULL, "
            "{CAPACITY} is used."
        ),
        of="CANDIDATES",
        unit=Unit.CARS,
    ),
    Field(
        "SITE_FEE_FIELD",
        tr("Sites: parking fee"),
        tr("This field holds the fee for parking at each site. Where it is NULL, {SITE_FEE} is used."),
        of="CANDIDATES",
        unit=Unit.MONEY,
    ),
    SITE_STATUS_FIELD,
    SITE_STATUS_CODES,
    Field(
        "SITE_COST_FIELD",
        tr("Sites: build cost"),
        tr("This field holds the cost of building each site, which counts against {BUDGET}."),
        of="CANDIDATES",
        unit=Unit.MONEY,
    ),
    *_RAIL_FIELDS,
    *_ROAD_FIELDS,
)


def _observed(name: str, short_label: Message, label: Message, help: Message) -> tuple[Parameter, ...]:
    """Declare a table of observed times and its fields, whose labels start with `short_label`."""
    form = tr(
        "Give a skim matrix, or a table with the fields from, to, minutes and optionally km. Its times replace the "
        "computed times of the pairs that it lists."
    )
    return (
        Source(name, label, sentences(help, form)),
        detected_field(
            f"{name}_FROM_FIELD",
            tr("{layer}: from", layer=short_label),
            tr("This field holds the id of the place where the journey starts."),
            name,
        ),
        detected_field(
            f"{name}_TO_FIELD",
            tr("{layer}: to", layer=short_label),
            tr("This field holds the id of the place where the journey ends."),
            name,
        ),
        detected_field(
            f"{name}_TIME_FIELD",
            tr("{layer}: time", layer=short_label),
            tr("This field holds the travel time, as a number or as h:mm:ss."),
            name,
        ),
        _time_unit(f"{name}_TIME_UNIT", short_label),
        detected_field(
            f"{name}_DISTANCE_FIELD",
            tr("{layer}: distance", layer=short_label),
            tr("This field holds the distance travelled."),
            name,
        ),
        _distance_unit(f"{name}_DISTANCE_UNIT", short_label),
        _matrix(name, short_label),
    )


OBSERVED_TIMES = (
    *_observed(
        "DRIVE_TIMES",
        tr("Observed drive times"),
        tr("Observed drive times, zone to zone"),
        tr("These are the times for driving all the way from one zone to another."),
    ),
    *_observed(
        "ACCESS_TIMES",
        tr("Observed access times"),
        tr("Observed access times, zone to site"),
        tr("These are the times for driving from a zone to a site."),
    ),
    *_observed(
        "RIDE_TIMES",
        tr("Observed ride times"),
        tr("Observed ride times, site to zone"),
        tr("These are the times on board from a site to a zone."),
    ),
    Flag(
        "RIDE_TIMES_COMPLETE",
        tr("Observed ride times list every ride"),
        tr(
            "If this is on, there is no service between a site and a zone that {RIDE_TIMES} does not list. If it is "
            "off, the ride for such a pair is computed."
        ),
        False,
        added_later=True,
    ),
)
