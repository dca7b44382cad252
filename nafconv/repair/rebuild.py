"""A text for tokens that came without one, built around the offsets that they have."""

from collections.abc import Iterable
from operator import add, itemgetter, le

from ..errors import NafconvError
from ..limits import LIMIT_EXCEEDED, MAX_PADDING
from ..model import Annotation
from ..report import Code, Report

TEXT_REBUILT = Code(
    "text-rebuilt",
    "derived",
    "raw text rebuilt from the tokens",
    "None. The spacing between tokens is not the original's.",
)
OFFSET_SUPPLIED = Code("offset-supplied", "derived", "missing offset or length supplied", "None.")
OFFSET_MOVED = Code(
    "offset-moved",
    "repaired",
    "offset or length moved so that the token sits on its own text",
    "None, unless other data of yours relies on the old offsets.",
)


def rebuild_text(tokens: list[Annotation], report: Report) -> str:
    """Return a text for the tokens, and put each of them on it."""
    starts = place_tokens(tokens)
    text = text_around(tokens, starts)
    report.add(TEXT_REBUILT, "document.text")
    incomplete = [token for token in tokens if token.end is None]
    if incomplete:
        first = incomplete[0]
        report.add(OFFSET_SUPPLIED, "token.span", first.id, first.line, count=len(incomplete))
    for token, start in zip(tokens, starts, strict=True):
        end = start + len(token.features.get("form", ""))
        if token.start is None or (token.start == start and token.end in (None, end)):
            token.start, token.end = start, end
        else:
            move(token, start, end, report)
        if token.children:
            place_subtokens(token, report)
    return text


def move(token: Annotation, start: int, end: int, report: Report) -> None:
    """Give a token another region, and take its subtokens along."""
    old = token.start if token.end is None else f"{token.start}+{token.end - (token.start or 0)}"
    detail = f"{token.get('form')!r} from {old} to {start}+{end - start}"
    report.add(OFFSET_MOVED, f"{token.kind}.span", token.id, token.line, detail)
    shift = start - (start if token.start is None else token.start)
    for part in token.children_of("subtoken"):
        if part.start is not None and part.end is not None and part.start + shift >= 0:
            part.start, part.end = part.start + shift, part.end + shift
    token.start, token.end = start, end


def place_subtokens(token: Annotation, report: Report) -> None:
    """Supply the regions that a token's subtokens lack."""
    cursor = 0
    for part in token.children_of("subtoken"):
        form = part.get("form")
        found = max(token.get("form").find(form, cursor), 0)
        cursor = found + len(form)
        if part.end is None:
            part.start = (token.start or 0) + found if part.start is None else part.start
            part.end = part.start + len(form)
            report.add(OFFSET_SUPPLIED, "subtoken.span", part.id, part.line)


def place_tokens(tokens: list[Annotation], *, use_offsets: bool = True) -> list[int]:
    """Where each token starts: at its own offset, unless another token is there."""
    sizes = [len(token.features.get("form", "")) for token in tokens]
    given = [token.start if use_offsets else None for token in tokens]
    known = [start for start in given if start is not None]
    if len(known) == len(tokens) and all(
        map(le, sorted(map(add, known, sizes)), sorted(known)[1:])
    ):
        return known  # None overlaps another.

    starts: list[int] = []
    cursor = shift = 0
    previous, paragraph = -1, tokens[0].features.get("para")
    for token, size, own, after in zip(tokens, sizes, given, [*given[1:], None], strict=True):
        gap = 0 if not starts else 1 if token.features.get("para") == paragraph else 2
        paragraph = token.features.get("para")
        # An offset is a stray if the tokens on either side leave room for this one elsewhere.
        room = -1 if after is None else after + shift - cursor - size
        if own is None or (after is not None and after < own and room >= 0):
            start = cursor + (gap if room < 0 else min(gap, room))
        elif own >= cursor:
            start, shift = own, 0
        elif own > previous:
            start = max(own + shift, cursor)
        elif room >= 0:
            start = cursor + min(gap, room)
        else:  # The count starts again, as for each sentence or paragraph.
            start = cursor + gap
            shift = start - own
        starts.append(start)
        cursor, previous = start + size, start - shift
    return starts


def text_around(tokens: list[Annotation], starts: list[int]) -> str:
    """The tokens at their starts, with spaces between them and line ends between paragraphs."""
    pieces: list[str] = []
    cursor = padding = 0
    paragraph = tokens[0].features.get("para")
    placed: Iterable[tuple[int, Annotation]] = zip(starts, tokens, strict=True)
    if starts != sorted(starts):
        placed = sorted(placed, key=itemgetter(0))
    for start, token in placed:
        features, gap = token.features, start - cursor
        if gap > 1 and (padding := padding + gap) > MAX_PADDING:
            cause = f"the offset of {token.id} implies over {MAX_PADDING:,} characters of filler"
            raise NafconvError(LIMIT_EXCEEDED, cause, line=token.line)
        form = features.get("form", "")
        if features.get("para") == paragraph:
            pieces.append(" " * gap)
        else:
            pieces.append("\n\n"[:gap].ljust(gap))
            paragraph = features.get("para")
        pieces.append(form)
        cursor = start + len(form)
    return "".join(pieces)
