"""A workaround for a bug in QGIS's batch dialog, which raises a Python error when it lists an HTML output."""

from __future__ import annotations

import time
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingFeedback

from ..solver.messages import tr


def is_batch(feedback: QgsProcessingFeedback | None) -> bool:
    """Return whether the batch dialog is running the algorithm. The class of the feedback is the only sign."""
    return feedback is not None and feedback.metaObject().className().endswith("BatchFeedback")


def list_report(algorithm: QgsProcessingAlgorithm, path: str) -> None:
    """Put the report in the Results Viewer, as the dialog would have done. Call it in the main thread."""
    from processing.core.ProcessingResults import resultsList

    resultsList.addResult(algorithm.icon(), str(tr("Report [{file}]", file=Path(path).name)), time.localtime(), path)
