"""Merging annotations of any kind, as the inventory describes them."""

from collections.abc import Collection, Hashable, Iterable

from ..inventory import KINDS
from ..model import Annotation, Span
from ..report import Code
from . import trees
from .pairing import Pairs, pair
from .scene import ADDED, REPLACED, Scene
from .sides import Side, content
from .spans import merge_spans, miss_spans
from .transfer import Transfer

UNKNOWN_CONTENT = Code(
    "merge-unknown-content",
    "suspect",
    "an unknown XML element was copied as it is, so ids in it are still those of its own file",
    "Check what it refers to.",
)

# A new annotation of these kinds displaces those that it overlaps, unless the other has them too.
_EXCLUSIVE = ("entity", "chunk", "time_expression", "tree")


class Merger:
    def __init__(self, scene: Scene, transfer: Transfer) -> None:
        self._scene, self._transfer = scene, transfer
        self._base, self._echo, self._other = scene.base, scene.echo, scene.other

    def relate(self, layer: str) -> None:
        """Find the counterparts in a layer that is not merged, for what refers to it."""
        ours, theirs = self._base.document.layer(layer), self._other.document.layer(layer)
        _record(self._other, pair(self._base, ours, self._other, theirs))

    def merge(
        self, ours: list[Annotation], echoed: list[Annotation], theirs: list[Annotation]
    ) -> Pairs:
        """Merge a layer or some children. Returns what the echo has, and the other lacks."""
        echoed, origins = self._trace(ours, echoed, theirs)
        pairs = pair(self._echo, echoed, self._other, theirs)
        traced = set(origins.values())
        unexported = {self._base.place(each): each for each in ours if each not in traced}
        changed = []
        for new in theirs:
            old = pairs.get(new)
            own = origins.get(old) if old else None
            if own is None and unexported:
                own = unexported.pop(self._other.place(new), None)
            if own is not None:
                _record(self._other, {new: own})
                self._update(own, old, new, ours)
            elif old is None or self._echo.whole(old) != self._other.whole(new):
                self._add(new, ours)
            if old is None or self._echo.place(old) != self._other.place(new):
                changed.append(new)
        paired = set(pairs.values())
        missing = [old for old in echoed if old not in paired and old in origins]
        return self._displace({old: origins[old] for old in missing}, changed, ours)

    def update_content(
        self,
        own: Annotation,
        old: Annotation | None,
        new: Annotation,
        but: Collection[str] = (),
    ) -> None:
        """Merge features and children. `old` is the echo of `own`, if it has one."""
        scene, references = self._scene, KINDS[own.kind].references
        is_same = old and old.features == new.features and not (old.children or new.children)
        if is_same and new.features.keys().isdisjoint(references):
            return
        before = content(old.features) if old else {}
        for name, value in content(new.features).items():
            if name in references:
                scene.references.append((own, name, old, new))
            elif name not in but and before.get(name) != value:
                scene.set(own, name, value)
        for name in before:
            if name not in new and name not in but and (own.kind, name) in scene.spoken:
                scene.miss_feature(own, name)
        if new.children or (old and old.children):
            missing = self.merge(own.children, old.children if old else [], new.children)
            spoken = {k: v for k, v in missing.items() if (own.kind, v.kind) in scene.spoken}
            self.miss(spoken, own.children)

    def miss(self, missing: Pairs, among: list[Annotation]) -> None:
        """Deal with what the other lacks: a whole annotation, or those mentions that it showed."""
        shown: dict[Annotation, list[Span]] = {}
        for old, own in missing.items():
            shown.setdefault(own, []).extend(old.spans)
        for own, spans in shown.items():
            if len(own.spans) > max(len(spans), 1):
                miss_spans(self._scene, own, spans, prune=self._scene.prune)
            else:
                self._scene.miss(own, among)

    def _trace(
        self, ours: list[Annotation], echoed: list[Annotation], theirs: list[Annotation]
    ) -> tuple[list[Annotation], Pairs]:
        """The echo's annotations, and the annotation of the base that each stems from.

        Most formats know an entity as one mention, and so give several for one of the base.
        """
        by_mention = all(len(each.spans) == 1 for each in theirs if each.kind == "entity")
        parts = {part: whole for whole in ours for part in _mentions(whole, by_mention)}
        if self._echo is self._base:
            return list(parts), parts
        origins = {k: parts[v] for k, v in pair(self._base, [*parts], self._echo, echoed).items()}
        _record(self._echo, origins)
        return echoed, origins

    def _update(
        self, own: Annotation, old: Annotation | None, new: Annotation, among: list[Annotation]
    ) -> None:
        if own.kind == "tree":
            trees.update(self._scene, self._transfer, own, old, new)
        elif own.kind == "extension":
            if _verbatim(own) != _verbatim(new):
                twin = self._transfer.copy(new) or own
                self._scene.note(REPLACED, own)
                self._scene.note(UNKNOWN_CONTENT, twin)
                among[among.index(own)] = twin
        else:
            merge_spans(self._scene, self._transfer, own, old, new)
            self.update_content(own, old, new)

    def _add(self, new: Annotation, among: list[Annotation]) -> None:
        if twin := self._transfer.copy(new):
            among.append(twin)
            self._scene.note(ADDED, twin)
            if twin.kind == "extension":
                self._scene.note(UNKNOWN_CONTENT, twin)

    def _displace(
        self, missing: Pairs, changed: list[Annotation], among: list[Annotation]
    ) -> Pairs:
        """Remove the missing annotations that have given way to others. Returns the rest."""
        claimed = {claim for new in changed if missing for claim in _claims(self._other, new)}
        rest = {}
        for old, own in missing.items():
            if not claimed or claimed.isdisjoint(_claims(self._echo, old)):
                rest[old] = own
            elif len(own.spans) > 1:
                miss_spans(self._scene, own, old.spans, prune=True)
            else:
                self._scene.remove(own, among)
        return rest


def _claims(side: Side, annotation: Annotation) -> Iterable[Hashable]:
    """What an annotation has to itself among those of its kind."""
    if annotation.kind == "external_ref":
        return [tuple(map(annotation.get, ("resource", "reftype", "source")))]
    return side.ground(annotation) if annotation.kind in _EXCLUSIVE else ()


def _record(side: Side, pairs: Pairs) -> None:
    side.ids.update((k.id, v.id) for k, v in pairs.items() if k.id and v.id)


def _mentions(annotation: Annotation, by_mention: bool) -> list[Annotation]:
    """Snapshots, since the base may serve as its own echo while it changes."""
    if not (by_mention and annotation.kind == "entity" and len(annotation.spans) > 1):
        return [annotation.copy()]
    parts = [annotation.copy() for _ in annotation.spans]
    for part, span in zip(parts, annotation.spans, strict=True):
        part.spans = [span]
    return parts


def _verbatim(extension: Annotation) -> object:
    return content(extension.features), list(map(_verbatim, extension.children))
