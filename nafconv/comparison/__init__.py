"""Comparing what two documents say, whatever their formats and ids."""

from collections import Counter

from ..api import read
from ..model import Document
from ..reading import working_on
from ..report import Report
from ..source import Readable
from .difference import Difference
from .matching import Comparison

__all__ = ["Difference", "diff", "unreported"]


def diff(a: Document | Readable, b: Document | Readable) -> list[Difference]:
    """The differences in meaning from `a` to `b`. Files are read, and so repaired, first."""
    first, second = (each if isinstance(each, Document) else read(each) for each in (a, b))
    with working_on(None):
        return Comparison(first, second).differences()


def unreported(original: Document, read_back: Document, report: Report) -> list[Difference]:
    """The differences that a writer's report does not own up to.

    An entry accounts for differences in its subject, and one about a kind for all in that kind.
    No more may go missing than were counted.
    """
    counts: Counter[str] = Counter()
    for entry in report:
        if entry.kind in ("dropped", "derived", "repaired") and entry.code not in _REVERSIBLE:
            counts[entry.subject] += entry.count
    missing: Counter[str] = Counter()
    found = []
    for difference in diff(original, read_back):
        subject = difference.subject
        allowed = sum(counts[each] for each in {subject, subject.partition(".")[0]})
        missing[subject] += difference.change == "removed"
        if not allowed or (difference.change == "removed" and missing[subject] > allowed):
            found.append(difference)
    return found


# Reading takes these additions out again, so they excuse nothing.
_REVERSIBLE = frozenset(
    [
        "required-supplied",
        "one-for-each-span",
        "tags-derived",
        "as-reference",
        "factuality-upgraded",
    ]
)
