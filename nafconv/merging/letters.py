"""Aligning two documents by their letters: all characters but whitespace."""

from bisect import bisect_left, bisect_right
from functools import cache, cached_property
from itertools import accumulate, pairwise, product, zip_longest
from typing import NamedTuple
from unicodedata import category, normalize

from ..comparison.difference import quote
from ..errors import NafconvError
from ..model import Document
from ..report import Code

DIFFERENT_TEXTS = Code(
    "different-texts",
    "error",
    "the documents to merge do not have the same text",
    "Check that the files belong together, and that no word was changed, added or removed.",
)

Range = tuple[int, int]
_INVISIBLE = "\u200b\ufeff"
_QUOTED = 24


@cache
def _letters_of(character: str) -> str:
    """Tools differ in how they compose accents, and in what they take for spacing."""
    if character.isspace() or character in _INVISIBLE or category(character) == "Cc":
        return ""
    return normalize("NFD", character)


class Spelling:
    """A string as its letters, with the way between their positions and its own."""

    def __init__(self, string: str) -> None:
        self.string = string
        self.letters = "".join(map(_letters_of, string))

    @cached_property
    def _before(self) -> list[int]:
        return [0, *accumulate(map(len, map(_letters_of, self.string)))]

    def range_of(self, start: int | None, end: int | None) -> Range:
        first, last = (min(max(at or 0, 0), len(self.string)) for at in (start, end))
        return self._before[first], self._before[max(first, last)]

    def region_of(self, letters: Range) -> Range:
        start = bisect_right(self._before, letters[0]) - 1
        return start, max(start, bisect_left(self._before, letters[1]))


class Wording:
    """A document's two accounts of its letters, which old files do not always keep in step."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.text = Spelling(document.text)
        self._forms = [token.get("form") for token in document.tokens]
        self.forms = Spelling(" ".join(self._forms))

    def ranges(self, spelling: Spelling) -> list[Range]:
        """The letters of each token, in one of the two accounts."""
        if spelling is self.text:
            return [spelling.range_of(token.start, token.end) for token in self.document.tokens]
        bounds = [0, *accumulate(len(form) + 1 for form in self._forms)]
        return [spelling.range_of(start, end) for start, end in pairwise(bounds)]


class Alignment(NamedTuple):
    """The letters of each token of two documents, counted in one string."""

    base: list[Range]
    other: list[Range]


def align(base: Wording, other: Wording) -> Alignment:
    """Forms come first, since they are right even where offsets are not."""
    for ours, theirs in product((base.forms, base.text), (other.forms, other.text)):
        if ours.letters == theirs.letters and (ours.letters or not base.text.letters):
            return Alignment(base.ranges(ours), other.ranges(theirs))
    raise _refusal(base, other)


def _refusal(base: Wording, other: Wording) -> NafconvError:
    ours, theirs = base.text, other.text
    at = _first_difference(ours, theirs)
    # A form that is not the text at its offsets would hide the difference that matters.
    if base.forms.letters and other.forms.letters:
        in_forms = _first_difference(base.forms, other.forms)
        if in_forms > at:
            ours, theirs, at = base.forms, other.forms, in_forms
    name = base.document.name or "the base"
    here, there = _place(other, theirs, at), _place(base, ours, at)
    cause = f"the texts differ: this has {here}, where {name} has {there}"
    return NafconvError(DIFFERENT_TEXTS, cause, other.document.name)


def _first_difference(a: Spelling, b: Spelling) -> int:
    pairs = enumerate(zip_longest(a.letters, b.letters))
    return next((at for at, (ours, theirs) in pairs if ours != theirs), len(a.letters))


def _place(wording: Wording, spelling: Spelling, at: int) -> str:
    if at >= len(spelling.letters):
        return "ended"
    offset = spelling.region_of((at, at + 1))[0]
    shown = quote(spelling.string[max(offset - _QUOTED // 2, 0) : offset + _QUOTED])
    for token, (start, end) in zip(wording.document.tokens, wording.ranges(spelling), strict=True):
        if start <= at < end:
            offset = offset if spelling is wording.text else (token.start or 0) + at - start
            return f"{shown} at character {offset} (token {token.id}, sentence {token.get('sent')})"
    return f"{shown} at character {offset}"
