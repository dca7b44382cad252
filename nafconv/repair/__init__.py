"""Repair: mend what has one right answer, derive what is missing, and flag the rest."""

from ..model import Document
from ..report import Report
from .counting import recount_without_text
from .ids import repair_ids
from .numbering import repair_numbering
from .offsets import repair_offsets
from .rebuild import rebuild_text
from .units import bounding_tokens, repair_text_units


def repair(document: Document, report: Report) -> None:
    """Give a document unique ids, numbered sentences, a text, and tokens that sit on it."""
    repair_ids(document, report)
    bounds = bounding_tokens(document)
    if tokens := document.layers.get("tokens"):
        repair_numbering(tokens, report)
        if needs_text(document):
            recount_without_text(document, report)
            document.text = rebuild_text(tokens, report)
        else:
            repair_offsets(document, report)
    repair_text_units(document, bounds, report)


def needs_text(document: Document) -> bool:
    """Whether the tokens have no text to sit on. A blank one counts as none."""
    if document.text and not document.text.isspace():
        return False
    return any(token.start is None or token.get("form").strip() for token in document.tokens)
