"""Cutting a text that is too long for an engine."""

import re
from collections import deque

from ..report import Code, Report

TEXT_SPLIT = Code(
    "text-split",
    "derived",
    "a text past the engine's length limit was cut between paragraphs",
    "None. Offsets are those of the whole text; no coreference chain crosses a cut.",
)
PARAGRAPH_SPLIT = Code(
    "paragraph-split",
    "suspect",
    "a paragraph past the engine's length limit was cut, which ends a sentence there",
    "Put blank lines between paragraphs.",
)

BLANK_LINE = re.compile(r"(?>\r\n|[\r\n\x85])[^\S\r\n\x85]*+[\r\n\x85]|\u2029")
"""What separates paragraphs."""

# Where to cut, best first. A piece keeps its trailing whitespace, so the next starts with a word.
_CUTS = (
    rf"(?:{BLANK_LINE.pattern})\s*+",
    r"""[.!?…]["'”’»)]?\s++|[。！？।]\s*+""",
    r"[\r\n]\s*+",
    r"\s++",
)


def split(text: str, limit: int, report: Report) -> list[str]:
    """Pieces of at most `limit` characters, which together are the text."""
    pieces, start = [], 0
    while len(text) - start > limit:
        end, is_between_paragraphs = _cut(text, start, start + limit)
        code = TEXT_SPLIT if is_between_paragraphs else PARAGRAPH_SPLIT
        report.add(code, detail=f"at character {end}")
        pieces.append(text[start:end])
        start = end
    return [*pieces, text[start:]]


def _cut(text: str, start: int, furthest: int) -> tuple[int, bool]:
    for pattern in _CUTS:
        if last := deque(re.compile(pattern).finditer(text, start, furthest), maxlen=1):
            return last[0].end(), pattern is _CUTS[0]
    return furthest, False
