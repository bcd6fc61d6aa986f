"""A way around a fault in QGIS's batch dialog, which ends in a Python error when it lists an HTML output."""

from __future__ import annotations

import time
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingFeedback


def is_batch(feedback: QgsProcessingFeedback | None) -> bool:
    """Whether the batch dialog itself runs the algorithm. Nothing but the class of its feedback tells."""
    return feedback is not None and feedback.metaObject().className().endswith("BatchFeedback")


def list_report(algorithm: QgsProcessingAlgorithm, path: str) -> None:
    """Put the report in the Results Viewer, as the dialog would have done. Call it in the main thread."""
    from processing.core.ProcessingResults import resultsList

    resultsList.addResult(algorithm.icon(), f"Report [{Path(path).name}]", time.localtime(), path)
