"""From annotations to spaCy spans."""

import re
from bisect import bisect_left
from dataclasses import dataclass

from nafconv.model import Annotation, Span

from . import groups, hints
from .groups import CHUNKS, ENTITIES, GROUP_HINT, ID_HINT, MARGINS, MARKABLES, SPAN_ID
from .projection import Projection
from .table import ENTS, NOUN_CHUNKS, Piece


@dataclass(slots=True)
class _Shown:
    annotation: Annotation
    pieces: list[Piece]
    """One for each unbroken run of words."""


class ShownSpans:
    """The spaCy spans of each span of each annotation."""

    def __init__(self, projection: Projection) -> None:
        self._projection, self._table = projection, projection.table
        self._shown: dict[tuple[Annotation, int], _Shown] = {}
        for layer in groups.LAYERS:
            for top in projection.document.layers.get(layer, ()):
                self._add(top, top)
                for part in top.children:
                    if part.kind in groups.BY_KIND and groups.BY_KIND[part.kind].parent == top.kind:
                        self._add(part, top)
        self._wordless = sorted(hints.read_wordless(self._table, projection.holders))
        self._choose_entities()

    def of(self, annotation: Annotation, position: int) -> list[Piece]:
        shown = self._shown.get((annotation, position))
        return shown.pieces if shown else []

    def pieces(self) -> list[Piece]:
        by_group: dict[str, list[Piece]] = {}
        for shown in self._shown.values():
            for piece in shown.pieces:
                by_group.setdefault(piece.group, []).append(piece)
        for place, piece in self._wordless:
            group = by_group.setdefault(piece.group, [])
            group.insert(min(max(place, 0), len(group)), piece)
        return [piece for group in by_group.values() for piece in group]

    @property
    def may_be_noun_chunks(self) -> bool:
        chunks = self._projection.document.layers.get("chunks", ())
        return bool(chunks) and all(
            chunk.get("phrase") == "NP" and ID_HINT not in chunk for chunk in chunks
        )

    def leave_to(self, noun_chunks: list[Piece]) -> bool:
        """Make no group of the chunks if they are just these, which spaCy finds by itself."""
        chunks = [each for each in self._shown.values() if each.annotation.kind == CHUNKS.kind]
        moved = [[p._replace(group=NOUN_CHUNKS, id="") for p in each.pieces] for each in chunks]
        if [piece for pieces in moved for piece in pieces] != noun_chunks:
            return False
        for shown, pieces in zip(chunks, moved, strict=True):
            shown.pieces = pieces
        return True

    def _add(self, annotation: Annotation, top: Annotation) -> None:
        row = groups.BY_KIND.get(annotation.kind)
        if row is None:
            return
        reference = groups.best_reference(annotation) if row.has_references else None
        kb_id = reference["reference"] if reference else annotation.get(groups.KB_ID)
        id = annotation.get(SPAN_ID) if row is MARKABLES else top.get(ID_HINT, top.id or "")
        usual = {groups.LABEL: annotation.get(row.label_feature), groups.KB_ID: kb_id, SPAN_ID: id}
        key = groups.key_for(annotation)
        for position, span in enumerate(annotation.spans):
            values = [span.features.get(name, value) for name, value in usual.items()]
            pieces = [Piece(key, start, end, *values) for start, end in self._runs(span)]
            self._shown[annotation, position] = _Shown(annotation, pieces)

    def _runs(self, span: Span) -> list[tuple[int, int]]:
        table, indexes = self._table, self._projection.indexes
        covered = {indexes[w] for w in self._projection.view.words_of(span) if w in indexes}
        runs: list[tuple[int, int]] = []
        previous = None
        for index in sorted(covered):
            rank = bisect_left(table.words, index)
            start = runs.pop()[0] if previous == rank - 1 else table.starts[index]
            runs.append((start, table.ends[index]))
            previous = rank
        margins = re.fullmatch(r"([0-9]{1,9}) ([0-9]{1,9})", span.features.get(MARGINS, ""))
        if margins and len(runs) == 1:
            start, end = runs[0][0] - int(margins[1]), runs[0][1] + int(margins[2])
            tokens = table.tokens_in(start, end)
            if table.ranks_in(start, end) == table.ranks_in(*runs[0]):
                return [(table.starts[tokens[0]], table.ends[tokens[-1]])]
        return runs

    def _choose_entities(self) -> None:
        """`doc.ents` takes labelled entities without gaps; of two that overlap, the longer."""
        taken = bytearray(len(self._table.starts))

        def claim(piece: Piece) -> bool:
            tokens = self._table.tokens_in(piece.start, piece.end)
            if not (piece.label and tokens) or taken.find(1, tokens.start, tokens.stop) >= 0:
                return False
            taken[tokens.start : tokens.stop] = b"\1" * len(tokens)
            return True

        candidates = [
            shown
            for shown in self._shown.values()
            if shown.annotation.kind == ENTITIES.kind
            and GROUP_HINT not in shown.annotation
            and len(shown.pieces) == 1
        ]
        for shown in sorted(candidates, key=lambda each: each.pieces[0].start - each.pieces[0].end):
            if claim(piece := shown.pieces[0]):
                shown.pieces = [piece._replace(group=ENTS, id=shown.annotation.get(SPAN_ID))]
        self._wordless = [(at, p) for at, p in self._wordless if p.group != ENTS or claim(p)]
