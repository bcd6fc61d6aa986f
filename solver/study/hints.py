"""Recognising, by their names and values, the fields that look meant for a parameter, and pointing out unused ones."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from typing import Callable

from ..feedback import Feedback
from ..layer import Layer
from ..messages import Message, parameter, tr, trn
from ..tables.cells import distinct_texts
from ..tables.fields import plain
from ..tables.numerals import is_number
from ..wording import some
from .directions import are_directions
from .statuses import CANDIDATE, PLAIN_WORDS

_SAMPLE = 5000  # the most values of a field that are examined
_STATUS_NAMES = ("status", "sitestatus", "lotstatus", "状态", "建设状态")  # these count even with unknown codes


def _are_amounts(labels: list[str]) -> bool:
    return 2 * sum(is_number(label.split()[0]) for label in labels) > len(labels) and labels != ["0"]


def _are_statuses(labels: list[str]) -> bool:
    return any(PLAIN_WORDS.get(label.casefold(), CANDIDATE) != CANDIDATE for label in labels)


def _are_varied(labels: list[str]) -> bool:
    return len(labels) > 1


_SPEED = r"(?!.*(cat|class|src|source|type|raw)).*(speed|spd|kmh|kph|mph|geschw|veloc|速度|限速|车速).*|v(0|cur)prt"
_TIME = r"(?!.*(date|stamp|start|end|zone)).*(time|minutes|seconds|duration|时间|时长).*|(ab|ba)?(mins?|tt|fft)|timau"
# For each parameter: a pattern for the field's name, as `plain` writes it, and a test of its distinct non-blank values.
LOOKS: dict[str, tuple[str, Callable[[list[str]], bool]]] = {
    "ZONE_ORIGINS_FIELD": (
        r"(trips?(out|from)|origins|productions?|homes|households|workers|pop(ulation)?|residents)\d*|"
        r"(常住|居住|户籍|总|就业)?人口(数量?|总数)?\d*|(居民|家庭)?户数|居民数|(出行)?(产生|发生|生成)量",
        _are_amounts,
    ),
    "ZONE_DESTINATIONS_FIELD": (
        r"(trips?(in|to)|destinations|attractions?|jobs|emp(loyment)?|totemp)\d*|(就业|工作)?岗位(数量?|总数)?\d*|就业(人数|数)?|(出行)?吸引量",
        _are_amounts,
    ),
    "ZONE_FEE_FIELD": (
        r"(daily|dest|destination)?((park(ing)?|prk)(fee|cost|cst|price|charge|rate)\w*|fee)|停车(费用?|收费|价格)",
        _are_amounts,
    ),
    "SITE_CAPACITY_FIELD": (
        r"(?!max|.*(cost|price|added|occupied|used|最大|最多|上限|造价|成本|单价|费|占用|已用|使用|新增|面积))"
        r".*(capacity|stalls|spaces|车位|泊位|容量|stellpl).*|(tot|total|pnr|pr|lot)?cap|bays|places|vagas",
        _are_amounts,
    ),
    "SITE_FEE_FIELD": (
        r"(daily|site|lot|park|parking)?(fee|charge|tariff|price)s?|(daily|park|parking)rate|(停车)?(费用?|收费(标准)?|价格)",
        _are_amounts,
    ),
    "SITE_STATUS_FIELD": (r".*(status|state|状态).*", _are_statuses),
    "SITE_COST_FIELD": (
        r"(build|building|site|fixed|capital|construction|land|total)?cost|capex|(总|建设|工程|固定)?(造价|成本|投资)|建设费用",
        _are_amounts,
    ),
    "SITE_STALL_COST_FIELD": (
        r"(stall|space|unit)(cost|price)|costper(stall|space)|(单位?|每个?)?[车泊]位(造价|成本|单价)",
        _are_amounts,
    ),
    "SITE_MAX_STALLS_FIELD": (
        r"max(imum)?(stalls|spaces|capacity)|(stalls|spaces|capacity)max|最[大多]([车泊]位数?|容量)|([车泊]位数?|容量)上限",
        _are_amounts,
    ),
    "SITE_COUNT_FIELD": (
        r".*count(ed)?|(occupied|used)(spaces|stalls)?|observed|cars|parked|(实际|实测|观测|调查|日均)?(停车|停放|车辆)(数量?|量)|(占用|已用)[车泊]位数?",
        _are_amounts,
    ),
    "SITE_AREA_FIELD": (r"(lot|site)?area(m2|sqm)?|(用地|占地)?面积", _are_amounts),
    "SITE_PRICE_FIELD": (r"(land)?price(m2|perm2)?|地价|土地(单价|价格)", _are_amounts),
    "RAIL_LINE_FIELD": (r"(line|route)(name|id|no|shortname)?|线路(名称?|编号|号)?|线名", _are_varied),
    # A track's speed limit is far above a train's average speed.
    "RAIL_SPEED_FIELD": (f"(?!maxspeed)({_SPEED})", _are_amounts),
    "RAIL_TIME_FIELD": (_TIME, _are_amounts),
    "RAIL_HEADWAY_FIELD": (r".*(headway|hdwy|interval|takt|间隔).*|(peak|am)?freq(uency)?(min)?", _are_amounts),
    "RAIL_DIRECTION_FIELD": (r"dir|direction|oneway", are_directions),
    "ROAD_SPEED_FIELD": (_SPEED, _are_amounts),
    "ROAD_TIME_FIELD": (_TIME, _are_amounts),
    "ROAD_TOLL_FIELD": (r".*(toll|maut|通行费).*", _are_amounts),
    "ROAD_DIRECTION_FIELD": (
        r".*(oneway|twoway|bidirectional).*|(traf(fic)?|travel|link|flow)?(dir|direction)(travel|flag)?|directed|(通行|行驶)?方向|单行道?",
        are_directions,
    ),
    "ROAD_MODES_FIELD": (r"modes?|alloweduses?|tsysset|vsysset|ar?auto|(auto|car|drive)(access|allowed)", _are_varied),
    "CONGESTED_SPEED": (_SPEED, _are_amounts),
    "OPENING": (r".*(status|state|phase|planned|opening|状态).*", _are_varied),
}


def likely_fields(layer: Layer, parameter: str) -> list[Hashable]:
    """Find the fields whose names and values suit a parameter.

    Parameters
    ----------
    layer : Layer
        The layer to search.
    parameter : str
        A key of LOOKS, which is usually the parameter's name.

    Returns
    -------
    list of hashable
        The fields, in the layer's order. Empty fields are left out.
    """
    pattern, fits = LOOKS[parameter]
    found = []
    for at, field in enumerate(layer.table.columns):
        if re.fullmatch(pattern, plain(field)):
            values = layer.table.iloc[:, at].dropna()
            values = values[values != 0] if len(values) > _SAMPLE and values.dtype.kind in "if" else values
            labels = sorted(set(distinct_texts(values.iloc[:: len(values) // _SAMPLE + 1])[1]) - {""})
            is_coded = parameter == "SITE_STATUS_FIELD" and plain(field) in _STATUS_NAMES and 1 < len(labels) <= 8
            if labels and (fits(labels) or is_coded):
                found.append(field)
    return found


def mention_unused(layer: Layer, setting: str, say: Callable[[Message], None], used: Collection[Hashable] = ()) -> None:
    """Point out the fields, other than those `used`, that look meant for the blank parameter named `setting`."""
    fields = [field for field in likely_fields(layer, setting) if field not in used]
    if fields:
        say(
            trn(
                "{layer}: the field {fields} is not used. Set {setting} to use it.",
                "{layer}: the fields {fields} are not used. Set {setting} to use one of them.",
                len(fields),
                layer=layer.name,
                fields=some(fields),
                setting=parameter(setting),
            )
        )


def mention_status(layer: Layer, feedback: Feedback) -> None:
    """Warn if a field marks some lines or stations as planned or closed, since all of them are used regardless."""
    for field in likely_fields(layer, "OPENING")[:1]:
        values = sorted(set(distinct_texts(layer.table[field])[1]) - {""})
        if any(re.search(r"(?i)plan|propos|construct|clos|disus|abandon|futur|规划|在建", value) for value in values):
            feedback.warn(
                tr(
                    "{layer}: every feature is used, whatever the field '{field}' says ({values}). To leave some out, "
                    "filter the layer.",
                    layer=layer.name,
                    field=field,
                    values=some(values),
                )
            )
