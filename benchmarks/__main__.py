"""python -m parkride.benchmarks [NAME ...]: each in a process of its own. Run them on an idle machine."""

from __future__ import annotations

import subprocess
import sys

NAMES = (
    "max_capture",
    "example_cities",
    "chicago",
    "regional",
    "streets",
    "routers",
    "decision",
    "tables",
    "timetables",
    "crowding",
    "forecast",
    "invest",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        raise SystemExit(f"No benchmark is called {', '.join(unknown)}. They are: {', '.join(NAMES)}.")
    failed = False
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        code = f"from parkride.benchmarks.{name} import run; run()"
        failed |= subprocess.run([sys.executable, "-u", "-c", code], check=False).returncode != 0
    raise SystemExit(failed)
