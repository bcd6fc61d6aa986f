"""A run in a QGIS process of its own, so that its time includes the imports and its memory is its own."""

from __future__ import annotations

import compileall
import json
import resource
import subprocess
import sys
import tempfile
import time
from typing import Any

from .common import ROOT

MAPS = dict.fromkeys(["OUTPUT", "OUTPUT_CANDIDATES", "OUTPUT_FLOWS", "OUTPUT_ZONES"], "TEMPORARY_OUTPUT")


def in_qgis(algorithm: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """The numeric outputs, with `seconds`, peak `gigabytes`, and the `longest_wait` between two checks for Cancel."""
    command = [sys.executable, "-m", __name__, algorithm, json.dumps({**MAPS, **parameters})]
    compileall.compile_dir(ROOT / "solver", quiet=1)  # as after a user's first run, even if Python keeps no bytecode
    compileall.compile_dir(ROOT / "algorithms", quiet=1)
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)
    return dict(json.loads(done.stdout.splitlines()[-1]))


def _run(algorithm: str, parameters: dict[str, Any]) -> dict[str, Any]:
    import processing
    from qgis.core import QgsProcessingFeedback

    checks = [time.perf_counter()]

    class Watch(QgsProcessingFeedback):
        def isCanceled(self) -> bool:
            checks.append(time.perf_counter())
            return False

    outputs = processing.run(f"parkride:{algorithm}", parameters, feedback=Watch())
    checks.append(time.perf_counter())
    return {
        **{name: value for name, value in outputs.items() if isinstance(value, (int, float, str))},
        "seconds": checks[-1] - checks[0],
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
        "longest_wait": max(later - earlier for earlier, later in zip(checks, checks[1:])),
    }


if __name__ == "__main__":
    from ..algorithms import headless

    with tempfile.TemporaryDirectory() as profile:
        headless.start(profile)
        print(json.dumps(_run(sys.argv[1], json.loads(sys.argv[2]))))
