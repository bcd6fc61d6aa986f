"""GraphML files, read by NetworkX once they are known to declare no XML entities."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING
from xml.parsers import expat

from ..solver.errors import InputError, ParkRideError
from ..solver.feedback import Feedback
from ..solver.messages import Message, tr, verbatim

if TYPE_CHECKING:
    import networkx as nx

SUFFIX = ".graphml"


def read_graphml(path: Path, title: Message, feedback: Feedback) -> nx.MultiGraph:
    """Read the first graph of a GraphML file.

    Parameters
    ----------
    path : Path
    title : Message
        The layer's name in messages.
    feedback : Feedback
        Receives the progress, and is checked for Cancel.

    Returns
    -------
    networkx.MultiGraph or networkx.MultiDiGraph
        Its attributes have the types that the file declares. OSMnx declares all of them as text.

    Raises
    ------
    InputError
        If the file is damaged, is not GraphML, or has XML declarations of its own.
    """
    import networkx as nx  # slow to import, and most runs do not need it

    def node_id(text: str) -> str:
        feedback.check()  # NetworkX calls this for each node and edge
        return text

    try:
        _refuse_declarations(path, title)
        with _WatchedFile(path, feedback.part(0, 0.5)) as file:
            graph = nx.read_graphml(file, node_type=node_id, force_multigraph=True)
    except ParkRideError:
        raise
    except Exception as error:  # NetworkX lets many kinds of error through
        raise InputError(
            tr(
                "{layer} cannot be read as GraphML ({error}). Save the graph again with OSMnx or NetworkX.",
                layer=title,
                error=verbatim(error),
            )
        ) from error
    # NetworkX leaves the file's default values in the graph's attributes.
    for name, items in (("node_default", graph.nodes), ("edge_default", graph.edges)):
        if defaults := graph.graph.pop(name, None):
            for attributes in items.values():
                attributes.update({**defaults, **attributes})
    return graph


def _refuse_declarations(path: Path, title: Message) -> None:
    """Refuse a document type with declarations, since its entities could expand until the memory is full."""
    parser, elements = expat.ParserCreate(), []

    def check(name: str, system_id: str | None, public_id: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise InputError(
                tr(
                    "{layer} was not read, because it has XML declarations of its own (a DOCTYPE). GraphML does not "
                    "need them, and they can be used to exhaust the computer's memory. Remove the DOCTYPE, or save the "
                    "graph again with OSMnx or NetworkX.",
                    layer=title,
                )
            )

    parser.StartDoctypeDeclHandler = check
    parser.StartElementHandler = lambda name, attributes: elements.append(name)
    with path.open("rb") as file:
        # Declarations can come only before the first element.
        while not elements and (chunk := file.read(65536)):
            parser.Parse(chunk)
    if not elements:  # from version 2.6, Expat may hold back what follows a long comment until the input ends
        parser.Parse(b"", True)


class _WatchedFile(io.FileIO):
    """A file that reports how much of it has been read."""

    def __init__(self, path: Path, feedback: Feedback) -> None:
        super().__init__(path)
        self._size, self._feedback = max(path.stat().st_size, 1), feedback

    def read(self, size: int | None = -1, /) -> bytes:
        self._feedback.progress(self.tell() / self._size)
        return super().read(-1 if size is None else size)
