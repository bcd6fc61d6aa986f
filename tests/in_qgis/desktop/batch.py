"""Two rows of the batch dialog, each with a report."""

from driver import FOLDER, iface, pause, play, wait_until
from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication


def batch(seen):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("parkride:crowding")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row in range(2):
        for name, suffix in (("OUTPUT", "csv"), ("REPORT", "html")):
            cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column[name])
            cell.setValue(str(FOLDER / f"row{row}.{suffix}"))
    dialog.runButton().click()
    wait_until(lambda: (FOLDER / "row1.csv").exists())
    pause(1)
    seen["listed"] = [result.filename for result in resultsList.getResults()]
    seen["ready"] = [dialog.runButton().isEnabled(), QgsApplication.taskManager().countActiveTasks()]


play(batch)
