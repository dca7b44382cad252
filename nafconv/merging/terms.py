"""Terms: finding their counterparts across tokenizations, and merging what they say."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable

from ..model import Annotation, Features
from ..report import Code
from ..tagsets import Tags
from .annotations import Merger
from .pairing import Pairs
from .scene import Scene
from .sides import Ground, Side, content
from .tags import TAG_FEATURES, Tagging
from .transfer import Transfer

TAGS_AT_ODDS = Code(
    "merge-tags-at-odds",
    "suspect",
    "the later UPOS is of another word class than `pos`, and stands beside it in `upos`",
    "If `pos` is wrong, correct XPOS as well: no tag is guessed from a UPOS.",
)
_HOLDERS = {"upos": ("pos",), "xpos": ("morphofeat",), "feats": ()}


class Terms:
    def __init__(self, scene: Scene, transfer: Transfer, merger: Merger, is_export: bool) -> None:
        self._scene, self._transfer, self._merger = scene, transfer, merger
        self._is_export = is_export
        self._ours, self._theirs = Tagging(scene.base.document), Tagging(scene.other.document)
        self._own = _by_ground(scene.base)
        self._echoes = {own: old for old, own in self._counterparts(scene.echo).items()}
        self._pairs = self._counterparts(scene.other)

    def merge(self, *, take_all: bool) -> None:
        """With `take_all`, even a term that says nothing is added where the base has none."""
        scene, other = self._scene, self._scene.other
        unpaired = [term for term in other.document.terms if term not in self._pairs]
        twins = self._twins() if unpaired else {}
        grounds = {term: other.ground(term) for term in unpaired}
        free = {term for term, ground in grounds.items() if not self._transfer.terms_on(ground)}
        for new in other.document.terms:
            if own := self._pairs.get(new):
                self._update(own, self._echoes.get(own), new)
                continue
            ground = grounds[new]
            is_news = _says_more(new, twins[new])
            is_placeless = not other.index.anchors(new)
            if (ground or is_placeless) and new in free and (is_news or take_all):
                self._add(new, ground)
            elif is_news and other.words.end(new.id or "").strip():
                scene.unaligned(new)

    def _twins(self) -> dict[Annotation, Annotation | None]:
        """For each term of the other, the term of the echo that has the same letters."""
        scene = self._scene
        echoed = {} if scene.echo.is_base else dict(_by_letters(scene.echo))
        return {term: echoed.get(key) for key, term in _by_letters(scene.other)}

    def _counterparts(self, side: Side) -> Pairs:
        """The term of the base that each term speaks for."""
        if side.is_base:
            return {term: term for term in side.document.terms}
        pairs: Pairs = {}
        parts: defaultdict[Annotation, list[Annotation]] = defaultdict(list)
        for ground, terms in _by_ground(side).items():
            ours = self._own.get(ground, [])
            if len(ours) == len(terms) and side.fills(terms, ground):
                pairs.update(zip(terms, ours, strict=True))
            elif len(wholes := self._transfer.terms_on(ground)) == 1:
                parts[wholes[0]] += terms
        side.ids.update((term.id, own.id or "") for term, own in pairs.items())
        # An export cuts a term over several tokens into words, and only the first has its values.
        taken = set(pairs.values())
        for own, (first, *later) in parts.items():
            is_cut = later and not any("lemma" in each or "xpos" in each for each in later)
            if is_cut and own not in taken and len(own.targets) == len(later) + 1:
                pairs[first] = own
        return pairs

    def _add(self, new: Annotation, ground: Ground) -> None:
        other = self._scene.other
        own = self._transfer.make_term(ground, new.id)
        other.ids[new.id] = own.id or ""
        if not ground or not new.spans:
            own.spans = list(map(self._transfer.span, new.spans))
        elif len(ground) == 1 and not other.fills([new], ground):
            own["form"] = other.words.end(new.id or "")
        with self._scene.adding(own):
            self._update(own, None, new)

    def _update(self, own: Annotation, old: Annotation | None, new: Annotation) -> None:
        if self._theirs.is_native and not self._ours.is_ud:
            needless = self._theirs.implied(new) - own.features.keys() if "pos" in own else ()
            self._merger.update_content(own, old, new, but=needless)
        else:
            self._merger.update_content(own, old, new, but=TAG_FEATURES)
            self._update_tags(own, old, new)

    def _update_tags(self, own: Annotation, old: Annotation | None, new: Annotation) -> None:
        """Tags are compared as an export gives them, and stored as the base spells them."""
        scene = self._scene
        ours, theirs = self._ours.sets.tags(own), self._theirs.sets.tags(new)
        echoed = ours if old is None or old is own else Tags(*map(old.get, Tags._fields))
        changed = {}
        for name, value, *known in zip(Tags._fields, theirs, ours, echoed, strict=True):
            if value and value not in known:
                changed[name] = value
            elif not value and all(known) and ("term", name) in scene.spoken:
                for feature in (name,) if name in own else _HOLDERS[name]:
                    scene.miss_feature(own, feature)
        if "xpos" in changed and theirs.upos and not self._is_export:
            changed["upos"] = theirs.upos  # The new XPOS may imply another.
        if changed:
            self._put_tags(own, changed, theirs.xpos)

    def _put_tags(self, own: Annotation, changed: Features, xpos: str) -> None:
        for name, value in self._ours.respell(own, changed, xpos, self._theirs.xpos_set).items():
            self._scene.set(own, name, value)
        if "upos" in changed and self._ours.is_at_odds(own):
            self._scene.note(TAGS_AT_ODDS, own, "pos", f"{own['pos']} beside {own['upos']}")


def sort_terms(base: Side, count: int) -> None:
    """Move the terms that came after the first `count` to their places among those."""
    terms = base.document.terms
    if len(terms) > count:
        starts = {term: min(base.ground(term), default=0) for term in terms}
        added = sorted(terms[count:], key=starts.__getitem__)
        terms[:] = heapq.merge(terms[:count], added, key=starts.__getitem__)


def _by_ground(side: Side) -> dict[Ground, list[Annotation]]:
    groups = defaultdict(list)
    for term in side.document.terms:
        groups[side.ground(term)].append(term)
    return groups


def _by_letters(side: Side) -> Iterable[tuple[Hashable, Annotation]]:
    seen: Counter[Hashable] = Counter()
    for term in side.document.terms:
        letters = side.letters([term])
        seen[letters] += 1
        yield (letters, seen[letters]), term


def _says_more(new: Annotation, twin: Annotation | None) -> bool:
    known = twin.features if twin else {}
    return bool(new.children) or not content(new.features).items() <= known.items()
