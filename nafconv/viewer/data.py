"""All that a page shows, as plain data."""

from collections import defaultdict
from collections.abc import Container, Iterable
from pathlib import PurePath

from ..inventory import KINDS
from ..model import Annotation, Document, walk
from ..validation import Finding
from .arcs import add_arcs
from .layers import STYLES
from .nodes import Data, Nodes, filled, said
from .sentences import Sentences
from .spans import add_frames, add_marks
from .trees import add_trees


def page_data(document: Document, findings: Iterable[Finding], shown: Container[str]) -> Data:
    """The data for a repaired document. `shown` are the layers that start switched on."""
    nodes = Nodes(document)
    sentences = Sentences(nodes)
    for add in (add_marks, add_arcs, add_trees, add_frames):
        add(nodes, sentences)
    placed = _placed(list(findings), nodes)
    counts = {name: len(numbers) for name, numbers in nodes.layers.items()}
    counts["findings"] = len(placed)
    # Only the last part of the path: a page is passed around, and is the same from any folder.
    name = PurePath(document.name or "").name
    titles = (item.get("title").strip() for item in document.layer("header"))
    return {
        "title": next(filter(None, titles), name or "Document"),
        "name": name,
        "format": document.format,
        "language": document.language,
        "features": said(document.features),
        "references": {k.name: list(k.references) for k in KINDS.values() if k.references},
        "nodes": nodes.rows,
        "layers": nodes.layers,
        "switches": [
            {"layer": layer, "style": style, "count": counts[layer], "on": layer in shown}
            for layer, style in STYLES.items()
            if counts.get(layer)
        ],
        "direction": sentences.direction,
        "tokens": sentences.tokens,
        "sentences": sentences.rows,
        "rest": sentences.rest,
        "findings": placed,
        "report": [str(entry) for entry in document.report],
    }


def _placed(findings: list[Finding], nodes: Nodes) -> list[Data]:
    """Each finding with the node that it concerns, if that can be told."""
    by_line = _by_line(nodes, {finding.line for finding in findings} - {None})
    placed = []
    for finding in findings:
        subject = nodes.index.get(finding.id or "")
        # The line is surer than an id that was repeated, unless many annotations share it.
        on_line = by_line.get(finding.line, {})
        if on_line and subject not in on_line and len(set(on_line.values())) == 1:
            subject = next(iter(on_line))
        node = {} if subject is None else {"node": nodes.numbers[subject]}
        placed.append(filled(**finding.to_dict()) | node)
    return placed


def _by_line(
    nodes: Nodes, lines: Container[int | None]
) -> dict[int | None, dict[Annotation, Annotation]]:
    """The annotations on some lines, each with the top-level one that holds it.

    An annotation whose node is shared has no place of its own, so its holder stands in for it.
    """
    found: dict[int | None, dict[Annotation, Annotation]] = defaultdict(dict)
    for layer in nodes.document.layers.values():
        for holder in layer:
            for annotation in walk([holder]):
                if annotation.line in lines:
                    is_shared = "shared" in nodes.rows[nodes.numbers[annotation]]
                    found[annotation.line][holder if is_shared else annotation] = holder
    return found
