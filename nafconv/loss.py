"""What a format cannot hold, counted from the inventory."""

from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from operator import attrgetter

from .inventory import LAYERS, is_hint
from .model import Annotation, Document
from .report import Code, Report

NO_PLACE = Code(
    "no-place",
    "dropped",
    "the target format has no place for this",
    "Keep the input, or choose a target that holds everything, such as NAF.",
)

Held = Mapping[str, Collection[str]]
"""The kinds that a format holds, each with the features that it holds.

`"document"` may list `text`, `language` and the document's features. `"span"` among a kind's
features stands for the features and marks of its spans. `"conllu:*"` stands for all features with
that prefix.
"""


def report_losses(document: Document, held: Held, report: Report) -> None:
    """Report as dropped every annotation and feature that `held` does not name.

    An annotation that is dropped counts once, with all that it contains. Hints do not count.
    """
    own = ["text"] * bool(document.text) + ["language"] * (document.language is not None)
    for name in _lost([*own, *document.features], held.get("document", ())):
        report.add(NO_PLACE, f"document.{name}")
    for layer in LAYERS:
        level = document.layers.get(layer, [])
        while level:
            level = _report_level(level, held, report)


def _report_level(level: list[Annotation], held: Held, report: Report) -> list[Annotation]:
    """Returns the children of those annotations that are held."""
    children: list[Annotation] = []
    kinds = dict.fromkeys(map(attrgetter("kind"), level))
    for kind in kinds:
        group = level if len(kinds) == 1 else [item for item in level if item.kind == kind]
        if kind in held:
            _report_features(kind, group, held[kind], report)
            children += chain.from_iterable(map(attrgetter("children"), group))
        else:
            for item in group:
                report.add(NO_PLACE, kind, item.id, item.line)
    return children


def _report_features(
    kind: str, group: list[Annotation], held: Collection[str], report: Report
) -> None:
    names: set[str] = set().union(*map(attrgetter("features"), group))
    if lost := set(_lost(names, held)):
        for item in group:
            for name in item.features:
                if name in lost:
                    report.add(NO_PLACE, f"{kind}.{name}", item.id, item.line)
    if "span" in held:
        return
    marked = [(item, span) for item in group for span in item.spans if span.features or span.marks]
    for item, span in marked:
        if any(_lost(chain(span.features, *span.marks.values()), ())):
            report.add(NO_PLACE, f"{kind}.span", item.id, item.line)


def _lost(names: Iterable[str], held: Collection[str]) -> list[str]:
    return [
        name
        for name in names
        if not (name in held or is_hint(name) or f"{name.partition(':')[0]}:*" in held)
    ]
