"""The marks by which the explorer finds its changes to a project and undoes them, even after a save."""

from __future__ import annotations

from qgis.core import QgsLayerTreeGroup, QgsProject

OURS = "parkride/explorer"  # on the layers and the group that it made
HIDDEN = "parkride/hidden"  # on the user's layers that it turned off


def our_groups() -> list[QgsLayerTreeGroup]:
    return [group for group in QgsProject.instance().layerTreeRoot().findGroups(True) if group.customProperty(OURS)]


def remove_traces() -> None:
    """Remove the explorer's layers, and turn on those that it turned off."""
    project = QgsProject.instance()
    project.removeMapLayers([layer.id() for layer in project.mapLayers().values() if layer.customProperty(OURS)])
    for group in our_groups():
        if not group.children():
            group.parent().removeChildNode(group)
    for node in project.layerTreeRoot().findLayers():
        if node.customProperty(HIDDEN):
            node.removeCustomProperty(HIDDEN)
            node.setItemVisibilityChecked(True)
