"""The time that each router takes for the drives and the rides of Chicago's sketch and regional models."""

from __future__ import annotations

import time
from dataclasses import fields, replace

import numpy as np

from .. import api
from ..solver.feedback import Feedback
from ..solver.jobs import assumptions
from ..solver.jobs.reading import read_study
from ..solver.routing.skimming import skim
from ..solver.routing.skims import Skims
from .common import verdict
from .studies import chicago

TOLERANCE = 1e-6  # minutes, km or money


def run() -> None:
    print("Routing alone: building the networks, and finding every drive and ride. Processor time.")
    for name, regional in (("sketch", False), ("regional", True)):
        job = api.prepare("locate", chicago(regional))
        study, settings = read_study(job, Feedback()), job.settings
        print(f"Chicago {name}: {len(study.zones):,} zones, {len(settings['ROADS']):,} road links")
        results = []
        for router in ("scipy", "networkx"):
            driving = replace(assumptions.driving(settings), router=router)
            riding = replace(assumptions.riding(settings), router=router)
            start = time.process_time()
            results.append(skim(study, driving, assumptions.path_cost(settings), riding, job.cache, Feedback()))
            print(f"  {router}: {time.process_time() - start:.2f} s")
        print(f"  the same skims, to within {TOLERANCE:g}: {verdict(_agree(*results))}")


def _agree(one: Skims, other: Skims) -> bool:
    legs = ((one.drives, other.drives), (one.accesses, other.accesses), (one.rides, other.rides))
    return all(
        np.allclose(getattr(first, field.name), getattr(second, field.name), rtol=0, atol=TOLERANCE)
        for first, second in legs
        for field in fields(first)
    )
