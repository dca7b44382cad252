"""What a Doc shows, as plain Python data. Only `objects` touches a real Doc."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from nafconv.annotating import BLANK_LINE
from nafconv.model import Features

ENTS = "doc.ents"
NOUN_CHUNKS = "doc.noun_chunks"
"""With `ENTS`, the `group` of the spans that are in no span group."""

GROUPS = "spacy:groups"
USER_DATA = "spacy:user_data"
"""Features of a document, in JSON: the names and `attrs` of span groups, and other user data."""

ROOT = "ROOT"
NO_FEATURES = "_"
UNSET, INSIDE, OUTSIDE, BEGIN = range(4)

Columns = dict[str, list[Any]]
"""A value for each token. `head` is relative, and `norm` is empty where it is the lower case."""


class Piece(NamedTuple):
    """One spaCy span, by its characters."""

    group: str
    start: int
    end: int
    label: str = ""
    kb_id: str = ""
    id: str = ""


@dataclass
class Table:
    text: str
    starts: list[int]
    ends: list[int]
    columns: Columns = field(default_factory=dict)
    pieces: list[Piece] = field(default_factory=list)
    cats: dict[str, float] = field(default_factory=dict)
    features: Features = field(default_factory=dict)

    @cached_property
    def forms(self) -> list[str]:
        text = self.text
        return [text[start:end] for start, end in zip(self.starts, self.ends, strict=True)]

    @cached_property
    def words(self) -> list[int]:
        """The tokens that are not whitespace."""
        return [index for index, form in enumerate(self.forms) if not form.isspace()]

    @cached_property
    def blanks(self) -> list[int]:
        return [index for index, form in enumerate(self.forms) if form.isspace()]

    @cached_property
    def paragraph_openers(self) -> list[int]:
        """The first word, and each that follows a blank line."""
        openers = self.words[:1]
        for match in BLANK_LINE.finditer(self.text):
            rank = bisect_left(self.words, bisect_left(self.starts, match.end()))
            if rank < len(self.words) and self.words[rank] != openers[-1]:
                openers.append(self.words[rank])
        return openers

    def tokens_in(self, start: int, end: int) -> range:
        """The tokens that overlap some characters."""
        first = bisect_right(self.ends, start)
        return range(first, bisect_left(self.starts, end) if start < end else first)

    def ranks_in(self, start: int, end: int) -> range:
        """The places in `words` of the words that overlap some characters."""
        tokens = self.tokens_in(start, end)
        return range(bisect_left(self.words, tokens.start), bisect_left(self.words, tokens.stop))

    def key(self, index: int) -> str:
        """A name for a token that outlives edits to all other tokens."""
        return f"{self.starts[index]}-{self.ends[index]}"
