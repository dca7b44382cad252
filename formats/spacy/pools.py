"""The parts of a Doc, for parked records to claim. What none claims was added to the Doc."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator

from nafconv.model import Annotation, Index, Span
from nafconv.parking.codec import Json, expect, expect_list

from . import records
from .table import Piece
from .visible import Visible


class Words:
    """The tokens and terms of the restored document, by the rank of their word in the Doc."""

    def __init__(self, visible: Visible, supplied: Json, ids: Index) -> None:
        self._visible, self._ids = visible, ids
        self.keys = [visible.table.key(index) for index in visible.table.words]
        self.ranks = {key: rank for rank, key in enumerate(self.keys)}
        self.tokens: dict[int, str] = {}
        self.terms: dict[int, str] = {}
        self.new_tokens: dict[int, Annotation] = {}
        self.new_terms: dict[int, Annotation] = {}
        tokens = expect_list(supplied.get("tokens", []))
        self._supplied_tokens = {expect(key, str) for key in tokens}
        terms = records.section(supplied, "terms")
        self._supplied_terms = {key: expect_list(value, 2) for key, value in terms.items()}

    def claim(self, record: Json, taken: dict[int, str], id: str) -> list[int]:
        """The ranks of the words that a record names; none if one of them is gone."""
        keys = [expect(key, str) for key in expect_list(record["shown"])]
        ranks = [self.ranks[key] for key in keys if key in self.ranks]
        if len(ranks) < len(keys) or any(rank in taken for rank in ranks):
            return []
        taken.update(dict.fromkeys(ranks, id))
        return ranks

    def token_at(self, rank: int) -> str:
        if rank not in self.tokens:
            token = self.new_tokens[rank] = self._visible.tokens[rank]
            self.tokens[rank] = token.id = self._ids.new_id("w")
        return self.tokens[rank]

    def term_at(self, rank: int) -> str:
        return self.terms[rank] if rank in self.terms else self.add_term(rank)

    def add_term(self, rank: int) -> str:
        term = self.new_terms[rank] = self._visible.terms[rank]
        term.spans = [Span([self.token_at(rank)])]
        self.terms[rank] = term.id = self._ids.new_id("t")
        return term.id

    def settle(self, wide: dict[str, Annotation], reheaded: set[int]) -> Iterator[Annotation]:
        """Take in the words that are new or edited. Yields each wide term that thus lost a token.

        `wide` has the terms with spans of their own, by id.
        """
        has_terms = bool(self.terms)
        for rank, key in enumerate(self.keys):
            if key not in self._supplied_tokens:
                self.token_at(rank)
            if rank in self.terms:
                continue
            term = self._visible.terms[rank]
            if key not in self._supplied_terms:
                if has_terms or term.features:
                    self.add_term(rank)
                continue
            expected, part_of = self._supplied_terms[key]
            whole = wide.get(part_of) if isinstance(part_of, str) else None
            if expected != records.term_checksum(term) or rank in reheaded:
                self.add_term(rank)
                if whole is not None:
                    for span in whole.spans:
                        span.targets = [id for id in span.targets if id != self.tokens[rank]]
                    yield whole
            elif whole is not None:
                self.terms[rank] = part_of


class Pieces:
    """The spans of a Doc. `wanted` has the key and checksum of each that was there at first."""

    def __init__(self, pieces: list[Piece], wanted: Iterable[tuple[str, int]]) -> None:
        self._free = dict(enumerate(pieces))
        self._unchanged: dict[tuple[str, int], deque[int]] = defaultdict(deque)
        self._changed: dict[str, deque[int]] = defaultdict(deque)
        counts = Counter(wanted)
        for place, piece in enumerate(pieces):
            name = records.piece_key(piece), records.piece_checksum(piece)
            counts[name] -= 1
            (self._unchanged[name] if counts[name] >= 0 else self._changed[name[0]]).append(place)

    def find(self, key: str, checksum: int) -> tuple[int, Piece] | None:
        """The span as it was, or else one in its place with another label or `kb_id`."""
        places = self._unchanged.get((key, checksum)) or self._changed.get(key)
        return (place := places.popleft(), self._free[place]) if places else None

    def take(self, place: int) -> None:
        del self._free[place]

    def unclaimed(self) -> list[Piece]:
        return list(self._free.values())
