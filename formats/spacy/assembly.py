"""From spaCy spans to annotations."""

from collections.abc import Callable, Iterable

from nafconv.inventory import KINDS
from nafconv.model import Annotation, Document, Index, Span

from . import groups
from .groups import CHAINS, CHUNKS, ENTITIES, GROUP_HINT, ID_HINT, MARGINS, MARKABLES, Group
from .outline import Outline
from .table import ENTS, NOUN_CHUNKS, Piece, Table

Owners = dict[tuple[str, str], Annotation]
"""The annotations that spans can join, by their kind and the `id_` of their spans."""


class Assembly:
    """Adds annotations for spans. `term_at` gives the id of a term by its word's rank."""

    def __init__(
        self,
        document: Document,
        table: Table,
        outline: Outline,
        term_at: Callable[[int], str],
        ids: Index,
        owners: Owners,
    ) -> None:
        self._document, self._table, self._heads = document, table, outline.heads
        self._term_at, self._ids, self._owners = term_at, ids, owners

    def add(self, pieces: Iterable[Piece]) -> None:
        placed = [(piece, groups.group_for(piece.group)) for piece in pieces]
        for piece, row in sorted(placed, key=lambda pair: pair[1].parent is not None):
            if row is CHAINS:
                self._add_mention(piece)
            elif row.parent is None:
                self._add_top(piece, row)
            else:
                self._add_part(piece, row, row.parent)

    def _add_top(self, piece: Piece, row: Group) -> Annotation:
        annotation = self._annotation(piece, row)
        if row is not MARKABLES and piece.group not in (ENTS, NOUN_CHUNKS):
            annotation[ID_HINT] = piece.id
            self._owners.setdefault((row.kind, piece.id), annotation)
            if row is ENTITIES:
                annotation[GROUP_HINT] = piece.group
        if row is CHUNKS:
            annotation["head"] = self._head_of(piece)
        return self._attach(annotation)

    def _add_part(self, piece: Piece, row: Group, parent: str) -> None:
        owner = self._owners.get((parent, piece.id))
        if owner is None and KINDS[parent].spans:  # A role cannot be without its predicate.
            self._add_top(piece, MARKABLES)[GROUP_HINT] = piece.group
            return
        if owner is None:
            owner = self._attach(self._new(parent, {ID_HINT: piece.id}))
            self._owners[parent, piece.id] = owner
        owner.children.append(self._annotation(piece, row))

    def _add_mention(self, piece: Piece) -> None:
        is_cluster = groups.is_cluster(piece.group)
        name = piece.group if is_cluster else piece.id
        chain = self._owners.get((CHAINS.kind, name))
        if chain is None:
            features = groups.features_of(piece, CHAINS) | {ID_HINT: piece.id}
            features |= {GROUP_HINT: piece.group} if is_cluster else {}
            chain = self._owners[CHAINS.kind, name] = self._attach(self._new(CHAINS.kind, features))
        span = self._span(piece)
        own = (
            (groups.LABEL, piece.label, chain.get("type")),
            (groups.KB_ID, piece.kb_id, ""),
            (groups.SPAN_ID, piece.id, chain.get(ID_HINT, chain.id or "")),
        )
        span.features |= {feature: value for feature, value, usual in own if value != usual}
        chain.spans.append(span)

    def _annotation(self, piece: Piece, row: Group) -> Annotation:
        annotation = self._new(row.kind, groups.features_of(piece, row))
        annotation.spans.append(self._span(piece))
        if piece.kb_id and row.has_references:
            annotation.children.append(groups.reference_to(piece.kb_id))
        return annotation

    def _new(self, kind: str, features: dict[str, str]) -> Annotation:
        prefix = KINDS[kind].prefix
        return Annotation(kind, prefix and self._ids.new_id(prefix), features, [], [])

    def _attach(self, annotation: Annotation) -> Annotation:
        self._document.layers.setdefault(KINDS[annotation.kind].layer or "", []).append(annotation)
        return annotation

    def _span(self, piece: Piece) -> Span:
        table = self._table
        ranks = table.ranks_in(piece.start, piece.end)
        span = Span(list(dict.fromkeys(map(self._term_at, ranks))), {}, {})
        before = table.starts[table.words[ranks[0]]] - piece.start
        after = piece.end - table.ends[table.words[ranks[-1]]]
        if before > 0 or after > 0:
            span.features[MARGINS] = f"{max(before, 0)} {max(after, 0)}"
        return span

    def _head_of(self, piece: Piece) -> str:
        """The last word of a span whose head is not in it."""
        words, ranks = self._table.words, self._table.ranks_in(piece.start, piece.end)
        first, last = words[ranks[0]], words[ranks[-1]]
        for rank in reversed(ranks):
            head = self._heads[words[rank]]
            if head is None or head == words[rank] or not first <= head <= last:
                return self._term_at(rank)
        return self._term_at(ranks[-1])
