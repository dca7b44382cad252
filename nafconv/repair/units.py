"""Text units, which must go on covering the same words when tokens move."""

from ..model import Annotation, Document, Index
from ..report import Code, Report
from .rebuild import OFFSET_SUPPLIED, move

REGION_OUTSIDE_TEXT = Code(
    "region-outside-text",
    "suspect",
    "region that is missing or ends past the text",
    "Correct the offset and length.",
)

Bounds = dict[Annotation, tuple[Annotation | None, Annotation | None]]


def bounding_tokens(document: Document) -> Bounds:
    """For each text unit, the tokens that start and end with it."""
    units = document.layers.get("text_units")
    if not units:
        return {}
    tokens = [token for token in reversed(document.tokens) if token.start is not None]
    starting = {token.start: token for token in tokens}
    ending = {token.end or (token.start or 0) + len(token.get("form")): token for token in tokens}
    return {unit: (starting.get(unit.start), ending.get(unit.end or -1)) for unit in units}


def repair_text_units(document: Document, bounds: Bounds, report: Report) -> None:
    index = Index([*document.tokens, *document.terms] if bounds else ())
    for unit, (first, last) in bounds.items():
        if unit.start is None and (regions := index.regions(unit)):  # As in KYOTO.
            unit.start, unit.end = min(regions)[0], max(regions)[1]
            report.add(OFFSET_SUPPLIED, "text_unit.span", unit.id, unit.line)
        elif unit.start is not None and unit.end is None:
            unit.end = unit.start
            report.add(OFFSET_SUPPLIED, "text_unit.span", unit.id, unit.line)
        elif unit.start is not None and unit.end is not None:
            start = (first.start or 0) if first else unit.start
            end = (last.end or 0) if last else unit.end
            if (start, end) != (unit.start, unit.end) and start <= end:
                move(unit, start, end, report)
        if unit.end is None or unit.end > len(document.text):
            report.add(REGION_OUTSIDE_TEXT, "text_unit.span", unit.id, unit.line)
