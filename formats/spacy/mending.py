"""References in parked annotations, after the Doc has lost what they named."""

from collections.abc import Callable

from nafconv.inventory import KINDS
from nafconv.model import Annotation, Document, Link, walk
from nafconv.parking.patches import STALE_PARKED_DATA
from nafconv.report import Code, Report

SPAN_FOLLOWED = Code(
    "span-followed",
    "repaired",
    "a parked span was moved to the tokens that replaced its own",
    "Check the first example.",
)


def mend(
    document: Document, gone: set[str], successors: Callable[[str], list[str]], report: Report
) -> None:
    """Point spans at the successors of what is gone, and drop what is left with nothing."""
    while gone:
        mending = _Mending(gone, successors, report)
        for name, layer in document.layers.items():
            document.layers[name] = [each for each in layer if mending.keeps(each)]
        gone = mending.dropped


class _Mending:
    def __init__(
        self, gone: set[str], successors: Callable[[str], list[str]], report: Report
    ) -> None:
        self.gone, self.successors, self.report = gone, successors, report
        self.dropped: set[str] = set()

    def keeps(self, annotation: Annotation) -> bool:
        is_cut = isinstance(annotation, Link) and not self.gone.isdisjoint(
            (annotation.source, annotation.target)
        )
        if is_cut or not self._mend_spans(annotation) or not self._mend_references(annotation):
            self.report.add(STALE_PARKED_DATA, annotation.kind, annotation.id)
            self.dropped.update(each.id for each in walk([annotation]) if each.id)
            return False
        annotation.children = [child for child in annotation.children if self.keeps(child)]
        return True

    def _mend_spans(self, annotation: Annotation) -> bool:
        touched = [s for s in annotation.spans if not self.gone.isdisjoint([*s.targets, *s.marks])]
        if not touched:
            return True
        for span in touched:
            named = (*span.targets, *span.marks)
            moved = {id: self.successors(id) if id in self.gone else [id] for id in named}
            targets = dict.fromkeys(id for target in span.targets for id in moved[target])
            marks = {moved[id][0]: mark for id, mark in span.marks.items() if moved[id]}
            span.targets, span.marks = (
                list(targets),
                {i: m for i, m in marks.items() if i in targets},
            )
            is_whole = all(moved.values()) and len(marks) == len(span.marks)
            code = SPAN_FOLLOWED if is_whole else STALE_PARKED_DATA
            self.report.add(code, f"{annotation.kind}.span", annotation.id)
        annotation.spans = [span for span in annotation.spans if span.targets]
        return bool(annotation.spans)

    def _mend_references(self, annotation: Annotation) -> bool:
        kind = KINDS[annotation.kind]
        for name in kind.references:
            if annotation.get(name) not in self.gone:
                continue
            if ids := self.successors(annotation[name]):
                annotation[name] = ids[-1]
                self.report.add(SPAN_FOLLOWED, f"{kind.name}.{name}", annotation.id)
            elif name in kind.required:
                return False
            else:
                del annotation.features[name]
                self.report.add(STALE_PARKED_DATA, f"{kind.name}.{name}", annotation.id)
        return True
