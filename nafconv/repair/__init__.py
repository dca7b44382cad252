"""Repair: mend what has one right answer, derive what is missing, and flag the rest."""

from ..model import Document
from ..report import Report


def repair(document: Document, report: Report) -> None:
    """Give a document unique ids, numbered sentences, a text, and tokens that sit on it."""
