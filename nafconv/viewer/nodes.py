"""Every annotation as a numbered node, which is all that the details and lists need."""

from bisect import bisect_left
from collections.abc import Hashable
from typing import Any

from ..inventory import KINDS, LAYERS, is_hint
from ..model import Annotation, Document, Features, Link, Span

Data = dict[str, Any]

# The features that name an annotation, where they are not the first that the inventory lists.
_NAMED_BY = {
    "term": ("lemma",),
    "component": ("lemma",),
    "multiword": ("lemma",),
    "markable": ("lemma", "type"),
    "empty_node": ("form", "lemma"),
    "sentence": ("sent_id",),
    "sentiment": ("polarity", "sentiment_modifier", "sentiment_marker"),
    "chunk": ("phrase",),
    "entity": ("type",),
    "predicate": ("uri", "lemma"),
    "time_expression": ("value", "type"),
    "token_factuality": ("prediction",),
}
_NAMED_BY_CHILD = {"predicate": "external_ref", "factuality": "factuality_value"}


def label_of(annotation: Annotation) -> str:
    """The one value that says most about an annotation; empty if it has none."""
    kind = KINDS[annotation.kind]
    for name in _NAMED_BY.get(kind.name) or (*kind.required, *kind.features):
        if value := annotation.get(name):
            return value
    naming = annotation.children_of(_NAMED_BY_CHILD.get(kind.name, ""))
    return label_of(naming[0]) if naming else ""


def said(features: Features) -> Features:
    return {name: value for name, value in features.items() if not is_hint(name)}


def filled(**fields: Any) -> Data:
    """The fields that hold something."""
    return {name: value for name, value in fields.items() if value}


class Nodes:
    """The table of nodes, and the way from any annotation to its tokens.

    Tokens are given by their position in the document. Equal annotations that nothing can point at
    share a node: a KYOTO file repeats the same ontology paths many thousands of times.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.index = document.index()
        self.rows: list[Data] = []
        self.numbers: dict[Annotation, int] = {}
        self._shared: dict[Hashable, int] = {}
        tokens = list(enumerate(document.tokens))
        self._positions = {part: at for at, token in tokens for part in (token, *token.children)}
        self._starts = sorted((token.start or 0, at) for at, token in tokens)
        self.layers = {
            name: [self._add(annotation, is_child=False) for annotation in annotations]
            for name in LAYERS
            if (annotations := document.layers.get(name))
        }

    def tokens_of(self, item: Annotation | Span) -> list[int]:
        found: set[int] = set()
        for anchor in self.index.anchors(item):
            if anchor in self._positions:
                found.add(self._positions[anchor])
            else:
                edges = (anchor.start, anchor.end)
                first, last = (bisect_left(self._starts, (edge or 0, 0)) for edge in edges)
                found.update(at for _, at in self._starts[first:last])
        return sorted(found)

    def _add(self, annotation: Annotation, is_child: bool = True) -> int:
        children = [self._add(child) for child in annotation.children]
        is_placed = annotation.spans or annotation.start is not None or isinstance(annotation, Link)
        number = len(self.rows)
        if is_child and annotation.id is None and not is_placed:
            content = (annotation.kind, *annotation.features.items(), *children)
            number = self._shared.setdefault(content, number)
            if number == len(self.rows):
                self.rows.append(_content(annotation, children) | {"shared": True})
        else:
            self.rows.append(_content(annotation, children) | self._place(annotation))
        self.numbers[annotation] = number
        return number

    def _place(self, annotation: Annotation) -> Data:
        row = filled(id=annotation.id, line=annotation.line)
        if annotation.spans:
            row["spans"] = [self._span(span) for span in annotation.spans]
        if isinstance(annotation, Link):
            row["ends"] = [annotation.source, annotation.target]
        if annotation.start is not None:
            row |= {"region": [annotation.start, annotation.end]}
            row |= {"tokens": self.tokens_of(annotation)}
            text = self.document.text[annotation.start : annotation.end]
            if text != annotation.get("form"):
                row["text"] = text
        return row

    def _span(self, span: Span) -> Data:
        marks = [[id, said(mark)] for id, mark in span.marks.items()]
        extras = filled(features=said(span.features), marks=marks)
        return {"targets": span.targets, "tokens": self.tokens_of(span), **extras}


def _content(annotation: Annotation, children: list[int]) -> Data:
    # In the inventory's order, so that the pages of one document in two formats read alike.
    known = {name: "" for name in KINDS[annotation.kind].features if name in annotation}
    label, features = label_of(annotation), known | said(annotation.features)
    return filled(kind=annotation.kind, label=label, features=features, children=children)
