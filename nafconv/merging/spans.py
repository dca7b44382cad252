"""Merging the spans of two versions of one annotation."""

from ..model import Annotation, Span
from .scene import ADDED, KEPT, REMOVED, REPLACED, Scene
from .sides import content
from .transfer import Transfer


def merge_spans(
    scene: Scene, transfer: Transfer, own: Annotation, old: Annotation | None, new: Annotation
) -> None:
    """A new span replaces the missing one that it overlaps, and otherwise joins the rest."""
    before = {scene.echo.extent(span): span for span in old.spans} if old else {}
    after = {scene.other.extent(span): span for span in new.spans}
    missing = [span for extent, span in before.items() if extent not in after]
    for extent, theirs in after.items():
        echoed = before.get(extent)
        if echoed is None:
            ground, is_sole = scene.other.ground(theirs), len(before) == len(after) == 1
            overlapping = (span for span in missing if is_sole or ground & scene.echo.ground(span))
            if echoed := next(overlapping, None):
                missing.remove(echoed)
        elif _says_no_more(scene, echoed, theirs):
            continue
        _take(scene, transfer, own, echoed, theirs)
    if new.spans:
        miss_spans(scene, own, missing, prune=scene.prune)


def miss_spans(scene: Scene, own: Annotation, echoed: list[Span], *, prune: bool) -> None:
    for span in echoed:
        if (at := _origin(scene, own, span)) is not None:
            is_pruned = prune and len(own.spans) > 1
            scene.note(REMOVED if is_pruned else KEPT, own, "span", _shown(scene, own.spans[at]))
            if is_pruned:
                del own.spans[at]


def _says_no_more(scene: Scene, echoed: Span, theirs: Span) -> bool:
    has_same_marks = not theirs.marks or scene.echo.marks(echoed) == scene.other.marks(theirs)
    return has_same_marks and content(theirs.features).items() <= echoed.features.items()


def _take(
    scene: Scene, transfer: Transfer, own: Annotation, echoed: Span | None, theirs: Span
) -> None:
    span, base = transfer.span(theirs), scene.base
    transfer.check_bounds(own, theirs, span)
    if not span.targets:
        return
    at = _origin(scene, own, echoed) if echoed else None
    if at is None:
        if base.extent(span) not in map(base.extent, own.spans):
            scene.note(ADDED, own, "span", _shown(scene, span))
            own.spans.append(span)
        return
    former = own.spans[at]
    if echoed and scene.echo.extent(echoed) == scene.other.extent(theirs):
        span.targets = former.targets
    derived = echoed.features.items() if echoed else {}.items()
    span.features = former.features | {
        k: v for k, v in span.features.items() if (k, v) not in derived
    }
    if not span.marks or (echoed and scene.echo.marks(echoed) == scene.other.marks(theirs)):
        span.marks = {id: mark for id, mark in former.marks.items() if id in span.targets}
    if (base.extent(span), span.features, span.marks) != (
        base.extent(former),
        former.features,
        former.marks,
    ):
        scene.note(REPLACED, own, "span", f"{_shown(scene, former)} → {_shown(scene, span)}")
        own.spans[at] = span


def _origin(scene: Scene, own: Annotation, echoed: Span) -> int | None:
    """Which span of the base's annotation a span of its echo stems from."""
    ground = scene.echo.ground(echoed)
    grounds = [scene.base.ground(span) for span in own.spans]
    near = [at for at, each in enumerate(grounds) if each & ground or each == ground]
    return min(near, key=lambda at: len(grounds[at] ^ ground), default=None)


def _shown(scene: Scene, span: Span) -> str:
    return f"“{scene.base.words.spans([span])}”"
