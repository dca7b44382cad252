"""Which annotations are which spaCy spans."""

import re
from typing import NamedTuple

from nafconv.inventory import KINDS
from nafconv.model import Annotation, Features

from .table import ENTS, NOUN_CHUNKS, Piece

SPAN_ID = "spacy:id"
KB_ID = "spacy:kb_id"
LABEL = "spacy:label"
"""What a spaCy span has that its annotation has no other place for."""

GROUP_HINT = "~spacy.group"
ID_HINT = "~spacy.id"
"""The `id_` that a span came with in a layer's group, where it is otherwise the annotation's id."""
MARGINS = "~spacy.margins"
"""On a span: how many characters of whitespace it takes in before and after its words."""


class Group(NamedTuple):
    key: str
    kind: str
    label: str | None
    """The feature that is the span's label."""
    parent: str | None = None
    """The kind of its owner, whose id is then the span's `id_`."""

    @property
    def label_feature(self) -> str:
        return self.label or LABEL

    @property
    def has_references(self) -> bool:
        """Whether a span's `kb_id_` is one of the annotation's external references."""
        return self is not CHAINS and "external_ref" in KINDS[self.kind].children


ENTITIES = Group("entities", "entity", "type")
CHUNKS = Group("chunks", "chunk", "phrase")
CHAINS = Group("coreferences", "coreference", "type")
MARKABLES = Group("markables", "markable", "type")
_ROWS = (
    ENTITIES,
    CHUNKS,
    CHAINS,
    MARKABLES,
    Group("time_expressions", "time_expression", "type"),
    Group("predicates", "predicate", "uri"),
    Group("roles", "role", "semRole", "predicate"),
    Group("opinion_holders", "opinion_holder", "type", "opinion"),
    Group("opinion_targets", "opinion_target", "type", "opinion"),
    Group("opinion_expressions", "opinion_expression", "polarity", "opinion"),
    Group("statement_sources", "statement_source", None, "statement"),
    Group("statement_cues", "statement_cue", None, "statement"),
    Group("statement_targets", "statement_target", None, "statement"),
)
BY_KIND = {row.kind: row for row in _ROWS}
BY_KEY = {ENTS: ENTITIES, NOUN_CHUNKS: CHUNKS} | {row.key: row for row in _ROWS}
LAYERS = tuple(dict.fromkeys(KINDS[row.parent or row.kind].layer or "" for row in _ROWS))

_CLUSTER = re.compile(r"coref_clusters_\d+")


def is_cluster(key: str) -> bool:
    """Whether a group is one chain, as spaCy's coreference components store them."""
    return _CLUSTER.fullmatch(key) is not None


def group_for(key: str) -> Group:
    return BY_KEY.get(key) or (CHAINS if is_cluster(key) else MARKABLES)


def key_for(annotation: Annotation) -> str:
    """The span group of an annotation. That of a markable is named by its source."""
    row, hinted = BY_KIND[annotation.kind], annotation.features.get(GROUP_HINT)
    if hinted is not None and hinted not in (ENTS, NOUN_CHUNKS):
        return hinted
    source = annotation.get("source")
    return source if row is MARKABLES and source and group_for(source) is row else row.key


def best_reference(annotation: Annotation) -> Annotation | None:
    """The first of its external references with the highest confidence."""
    references = [each for each in annotation.children_of("external_ref") if each.get("reference")]
    return max(references, key=lambda each: number(each.get("confidence")) or 0, default=None)


def number(value: str) -> float | None:
    try:
        return float(value)
    except ValueError:
        return None


def features_of(piece: Piece, row: Group) -> Features:
    """What a span says of its annotation, short of an external reference."""
    features = {row.label_feature: piece.label}
    if row is MARKABLES and piece.group != row.key:
        features["source"] = piece.group
    if row is MARKABLES or piece.group == ENTS:
        features[SPAN_ID] = piece.id
    if not row.has_references and row is not CHAINS:
        features[KB_ID] = piece.kb_id
    return {name: value for name, value in features.items() if value}


def reference_to(kb_id: str) -> Annotation:
    return Annotation("external_ref", None, {"resource": "kb", "reference": kb_id})
