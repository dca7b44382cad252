"""Tokens against a text that came with them."""

import re
from itertools import pairwise

from ..model import Annotation, Document
from ..report import Code, Report
from .counting import recount_offsets
from .rebuild import OFFSET_SUPPLIED, move, place_subtokens

OFFSET_MISMATCH = Code(
    "offset-mismatch",
    "suspect",
    "token that is not the text at its offset",
    "None if the tokenizer normalised it, as with quotes; otherwise correct the offset.",
)

_SPACE = re.compile(r"\s*")
_SEARCH_AHEAD = 2000
"""How much untokenised text may lie before a token that has no offset."""


def repair_offsets(document: Document, report: Report) -> None:
    text, tokens = document.text, document.tokens
    if not all(_sits_on(token, text) for token in tokens):
        recount_offsets(document, report)
        _align(tokens, text, report)
        if _trim_overlaps(tokens, text, report):
            _align(tokens, text, report)  # The text set free may be a later token's.
        for token in tokens:
            _flag_mismatch(token, text, report)
    for token in tokens:
        if token.children:
            place_subtokens(token, report)
            for part in token.children_of("subtoken"):
                _flag_mismatch(part, text, report)


def _sits_on(token: Annotation, text: str) -> bool:
    if token.end is None or token.end > len(text):
        return False
    return text[token.start : token.end] == token.features.get("form", "")


def _flag_mismatch(token: Annotation, text: str, report: Report) -> None:
    if not _sits_on(token, text):
        detail = f"{token.get('form')!r} against {text[token.start : token.end][:80]!r}"
        report.add(OFFSET_MISMATCH, f"{token.kind}.span", token.id, token.line, detail)


def _align(tokens: list[Annotation], text: str, report: Report) -> None:
    """Walk text and tokens together. A token moves only to the very next word of the text."""
    cursor = drift = 0
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        form, own = token.get("form"), token.start
        start = _next_place(form, text, cursor)
        if own is None:
            cursor = _supply(token, following, start, text, cursor)
            report.add(OFFSET_SUPPLIED, "token.span", token.id, token.line)
            continue
        if start is None or (not drift and text.startswith(form, own)):
            start = own if text.startswith(form, own) else max(own + drift, 0)
        drift = start - own
        end = start + len(form)
        if token.end is None:
            token.end = own + len(form)
            report.add(OFFSET_SUPPLIED, "token.span", token.id, token.line)
        elif not _length_is_wrong(token, text, start):
            end = token.end + drift
        if (start, end) != (token.start, token.end):
            move(token, start, end, report)
        cursor = end


def _next_place(form: str, text: str, cursor: int) -> int | None:
    word = _skip_space(text, cursor)
    found = text.find(form, cursor, word + len(form)) if form else -1
    return found if found >= 0 else None


def _skip_space(text: str, position: int) -> int:
    position = min(position, len(text))
    match = _SPACE.match(text, position, position + _SEARCH_AHEAD)
    return match.end() if match else position


def _length_is_wrong(token: Annotation, text: str, at: int) -> bool:
    """A length past the form may be right, as where `.` stands for `...`; else the form's is."""
    form, size = token.get("form"), (token.end or 0) - (token.start or 0)
    surplus = text[at + len(form) : at + min(size, _SEARCH_AHEAD)]
    return text.startswith(form, at) and not surplus.strip()


def _trim_overlaps(tokens: list[Annotation], text: str, report: Report) -> bool:
    """Shorten each token that runs past its own form into the next one. Say whether any did."""
    trimmed = False
    for token, following in pairwise(tokens):
        form, start = token.get("form"), token.start or 0
        end = start + len(form)
        if text.startswith(form, start) and end <= (following.start or 0) < (token.end or 0):
            move(token, start, end, report)
            trimmed = True
    return trimmed


def _supply(
    token: Annotation, following: Annotation | None, start: int | None, text: str, cursor: int
) -> int:
    """Find a token that has no offset, and return where the search goes on."""
    form = token.get("form")
    word = _skip_space(text, cursor)
    if start is None:
        after = text.find(following.get("form"), word + 1, word + 20) if following else len(text)
        start = text.find(form, word, word + _SEARCH_AHEAD)
        if start < 0 or 0 <= after < start:  # Normalised: it is whatever precedes the next one.
            token.start, token.end = word, word + len(text[word : max(after, word)].rstrip())
            return token.end
    token.start, token.end = start, start + len(form)
    return token.end
