"""The usual names of fields in OD tables and tables of times.

They are grouped in tiers, from the most to the least reliable. Case and punctuation are ignored.
"""

from __future__ import annotations

from .fields import Tiers


def _tiers(*tiers: str) -> Tiers:
    return [tier.split() for tier in tiers]


def _trip_end(words: str, letters: str, others: str) -> Tiers:
    """Build the tiers for a trip end: words, alone or with "zone" or "id"; then letters; then words with "name"."""
    nouns = ("id", "zone", "zoneid", "zoneno", "taz", "tazid", "no", "code", "tract", "geoid", "site", "siteid")
    stems = f"{words} {letters}".split()
    compounds = " ".join(f"{stem}{noun} {noun}{stem}" for stem in stems for noun in nouns)
    return _tiers(f"{words} {others} {compounds}", letters, " ".join(f"{word}name" for word in words.split()))


ORIGIN = _trip_end(
    "origin from orig origins source home production",
    "o i p",
    "h_geocode InputID start_vid start org origem origen origine von quelle "
    "起点 起点小区 起点编号 出发地 出发小区 起始小区 O点 O小区",
)
DESTINATION = _trip_end(
    "destination to dest destinations target work attraction",
    "d j q",
    "w_geocode end_vid end dst des destino nach ziel 终点 终点小区 终点编号 讫点 目的地 到达小区 目的小区 D点 D小区",
)
ZONE = _tiers("zone zone_id zone_no taz taz_id tract geoid 小区 小区编号 交通小区")
SITE = _tiers(
    "site site_id lot lot_id candidate candidate_id pnr pr_id 停车场 停车场编号 候选点",
    "station station_id stop stop_id 站点 车站",
)
# Cars come before trips, which may be persons by any mode.
TRIPS = _tiers(
    "car_trips auto_trips vehicle_trips veh_trips trips_car trips_auto car_driver car_drivers drivers 小汽车出行量",
    "cars vehicles car auto autos pkw 车辆数 小汽车",
    "trips trip n_trips num_trips 出行量 出行次数",
    "demand flow flows volume S000 viagens viajes fahrten 流量 交通量 需求 需求量 OD量",
    "count commuters workers jobs total total_trips person_trips persons all value n 数量",
    "weight wt trip_weight expansion expansion_factor expfac exp_factor 扩样系数",
)
TRIP_NUMBERS = _tiers("trip trip_id trip_no trip_num trip_number tripnr 出行编号")
MODE = _tiers(
    "mode modes travel_mode trip_mode main_mode mode_name mode_id transport_mode method_of_travel modo verkehrsmittel "
    "出行方式 交通方式 方式"
)
(TOTALS,) = _tiers(
    "total totals sum all grandtotal subtotal rowtotal rowtotals columntotal columntotals coltotal rowsum colsum "
    "summe gesamt suma soma somme totaal totale 合计 总计 小计 总和 总量"
)

# For each unit: its size in minutes or km, and its spellings in field names.
TIME_UNITS = {
    "minutes": (1.0, "minutes minute min mins 分钟 分"),
    "seconds": (1 / 60, "seconds second sec secs s 秒"),
    "hours": (60.0, "hours hour hr hrs h 小时"),
    "hundredths": (0.01, "hundredths"),  # of a minute, as older models keep them
}
LENGTH_UNITS = {
    "km": (1.0, "km kms kilometres kilometers 公里 千米"),
    "metres": (0.001, "metres meters metre meter m 米"),
    "miles": (1.609344, "miles mile mi"),
    "feet": (0.0003048, "feet ft"),
}
TIME_WORDS, COST_WORDS, LENGTH_WORDS = _tiers(
    "time traveltime traveltimep50 duration tt ivt ivtt drivetime ridetime accesstime totaltime totaltraveltime "
    "tempo zeit 时间 行程时间 出行时间 耗时",
    "totalcost aggcost impedance value",  # what routing tools call the cost that they minimise
    "distance dist length traveldistance totaldistance totallength 距离 里程",
)
