"""Moving spans between chunks, terms and tokens, since KAF and NAF anchor layers differently."""

from nafconv.model import Annotation, Document, Span

ORIGIN = "~kaf.targets"
"""The hint on a span that names its targets in KAF, where the tokens alone would not."""


class Levels:
    """Lowers spans from the layer `upper` to the layer `lower`, and lifts them back."""

    def __init__(self, document: Document, upper: str, lower: str) -> None:
        self._below = _targets_by_id(document.layers.get(upper, []))
        if (upper, lower) == ("chunks", "tokens"):
            tokens = _targets_by_id(document.terms)
            self._below = {id: _expand(terms, tokens) for id, terms in self._below.items()}
        self._lower_ids = {annotation.id for annotation in document.layers.get(lower, ())}
        self._starting_at: dict[str, list[str]] = {}
        for id, below in self._below.items():
            if below:
                self._starting_at.setdefault(below[0], []).append(id)

    def lower(self, span: Span) -> Span:
        """The span over the lower layer. A target that is not in the upper layer stays."""
        lowered = Span(_expand(span.targets, self._below), dict(span.features))
        for id, mark in span.marks.items():
            lowered.marks[(self._below.get(id) or [id])[-1]] = mark
        if self._cover(lowered.targets) != span.targets:
            lowered.features[ORIGIN] = " ".join(span.targets)
        return lowered

    def lift(self, span: Span) -> Span | None:
        """The span over the upper layer that lowers to this one, if there is one."""
        features = dict(span.features)
        ids: list[str] | None = features.pop(ORIGIN, "").split()
        if _expand(ids or [], self._below) != span.targets:
            ids = self._cover(span.targets)
        if ids is None:
            return None
        above = {(self._below.get(id) or [id])[-1]: id for id in ids}
        if not span.marks.keys() <= above.keys():
            return None
        return Span(ids, features, {above[id]: mark for id, mark in span.marks.items()})

    def lift_all(self, annotation: Annotation) -> list[Span] | None:
        lifted = [span for span in map(self.lift, annotation.spans) if span is not None]
        return lifted if len(lifted) == len(annotation.spans) else None

    def _cover(self, targets: list[str]) -> list[str] | None:
        """The longest upper annotations that cover the targets, one after another."""
        ids, position = [], 0
        while position < len(targets):
            target = targets[position]
            candidates = [
                id
                for id in self._starting_at.get(target, ())
                if self._below[id] == targets[position : position + len(self._below[id])]
            ]
            if candidates:
                ids.append(max(candidates, key=lambda id: len(self._below[id])))
                position += len(self._below[ids[-1]])
            elif target in self._lower_ids or self._below.get(target):
                return None
            else:
                ids.append(target)
                position += 1
        return ids


def _targets_by_id(annotations: list[Annotation]) -> dict[str, list[str]]:
    return {
        each.id: each.spans[0].targets if len(each.spans) == 1 else each.targets
        for each in reversed(annotations)
        if each.id is not None
    }


def _expand(ids: list[str], below: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(target for id in ids for target in below.get(id) or [id]))
