"""QGIS without its desktop, with this plugin loaded: for the demo, the benchmarks and the tests."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

_running: list[Any] = []  # QGIS crashes if these are collected


def start(profile: str) -> Any:
    """Start QGIS with this folder as its profile, unless it is running already, and return the plugin."""
    if not _running:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.environ.setdefault("XDG_RUNTIME_DIR", profile)
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
        application = QgsApplication([], True, profile)
        application.initQgis()
        sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
        from processing.core.Processing import Processing

        from .. import classFactory

        Processing.initialize()
        plugin = classFactory(None)
        plugin.initProcessing()
        _running.extend([application, plugin])
    return _running[1]
