"""The faults that the trips of a feed can have, and the sentences that report them."""

from __future__ import annotations

from collections import Counter
from enum import Enum, auto

from ..messages import Message, trn
from ..wording import some


class TripFault(Enum):
    """Why a trip was left out or shortened."""

    NO_TIMES = auto()
    TOO_FEW_TIMES = auto()
    DECREASING_TIMES = auto()
    UNTIMED_END = auto()


def describe_trip_fault(fault: TripFault, trip_ids: list[str], total: int) -> Message:
    """Say which trips, out of `total`, have this fault, and what was done with them."""
    count, values = len(trip_ids), {"total": total, "trips": some(trip_ids, 3)}
    if fault is TripFault.NO_TIMES:
        return trn(
            "{count:,} trip out of {total:,} has no stop times and was left out: {trips}.",
            "{count:,} trips out of {total:,} have no stop times and were left out: {trips}.",
            count,
            **values,
        )
    if fault is TripFault.TOO_FEW_TIMES:
        return trn(
            "{count:,} trip out of {total:,} has a time at fewer than two stops and was left out: {trips}.",
            "{count:,} trips out of {total:,} have a time at fewer than two stops and were left out: {trips}.",
            count,
            **values,
        )
    if fault is TripFault.DECREASING_TIMES:
        return trn(
            "{count:,} trip out of {total:,} has stop times that go backwards and was left out: {trips}.",
            "{count:,} trips out of {total:,} have stop times that go backwards and were left out: {trips}.",
            count,
            **values,
        )
    return trn(
        "{count:,} trip out of {total:,} has no time at its first or last stop, and was shortened to the part that "
        "has times: {trips}.",
        "{count:,} trips out of {total:,} have no time at their first or last stop, and were shortened to the part "
        "that has times: {trips}.",
        count,
        **values,
    )


def describe_bad_calls(field: str, texts: Counter[str]) -> Message:
    """Say what was done with the rows of stop_times.txt that have these unusable texts in a field."""
    count, values = sum(texts.values()), some(texts)
    if field == "stop_id":
        return trn(
            "{count:,} row of stop_times.txt was skipped, because its stop is missing from stops.txt or has no valid "
            "coordinates: {values}.",
            "{count:,} rows of stop_times.txt were skipped, because their stops are missing from stops.txt or have no "
            "valid coordinates: {values}.",
            count,
            values=values,
        )
    if field == "stop_sequence":
        return trn(
            "{count:,} row of stop_times.txt was skipped, because its stop_sequence cannot be read: {values}.",
            "{count:,} rows of stop_times.txt were skipped, because their stop_sequence cannot be read: {values}.",
            count,
            values=values,
        )
    return trn(
        "{count:,} value of {field} in stop_times.txt cannot be read and was treated as blank: {values}.",
        "{count:,} values of {field} in stop_times.txt cannot be read and were treated as blank: {values}.",
        count,
        field=field,
        values=values,
    )
