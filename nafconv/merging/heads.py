"""Dependencies, merged word by word: a word's new heads replace those that the echo shows."""

from collections import defaultdict

from ..inventory import KINDS
from ..model import Link, marks_root
from .annotations import Merger
from .arcs import Arc, Arcs, Heads
from .scene import ADDED, REPLACED, Scene
from .sides import content
from .transfer import Transfer

_KIND_OF_LAYER = {kind.layer: kind.name for kind in KINDS.values() if kind.ends}


class Graph:
    """A layer of the base's dependencies, basic or enhanced."""

    def __init__(self, scene: Scene, transfer: Transfer, merger: Merger, layer: str) -> None:
        self._scene, self._transfer, self._merger, self._layer = scene, transfer, merger, layer
        self._links = scene.base.document.layer(layer)
        self._into: defaultdict[str, list[Link]] = defaultdict(list)
        for link in self._links:
            assert isinstance(link, Link)
            self._into[self._term_of(link.target)].append(link)

    def merge(self, source: str, *, is_spoken: bool, with_echo: bool = True) -> None:
        """Make the changes that the other document has in the layer `source`."""
        scene = self._scene
        echo, other = (
            Arcs(side, source, scene.base, self._transfer) for side in (scene.echo, scene.other)
        )
        before = echo.heads if with_echo else {}
        known = {scene.echo.words.name(link, with_features=True) for link in echo.strays}
        for link in other.strays:
            if scene.other.words.name(link, with_features=True) not in known:
                scene.unaligned(link)
        for word in {**other.heads, **before}:
            old, new = before.get(word, {}), other.heads.get(word, {})
            if _are_same(old, new):
                continue
            for link in self._merge_word(word, old, new):
                is_new_root = not new and other.is_root(word) and not echo.is_root(word)
                if new.keys() - old.keys() or (is_new_root and source == "dependencies"):
                    scene.remove(link, self._links)
                elif is_spoken and (new or source == self._layer):
                    scene.miss(link, self._links)

    def _merge_word(self, word: str, old: Heads, new: Heads) -> list[Link]:
        """Returns the links of the base that the echo has, and the other lacks."""
        own = self._into[self._term_of(word)]
        origins = self._origins(word, own, old)
        missing = [arc for arc in old if arc not in new]
        former_heads = {arc.head for arc in missing}
        for arc in sorted(new, key=lambda arc: arc.head not in former_heads):
            former = arc if arc in old else None
            if former is None and missing:
                former = min(missing, key=lambda each: each.head != arc.head)
                missing.remove(former)
            if former is not None and former in origins:
                if former.head != arc.head:
                    self._move(origins[former], arc.head)
                self._merger.update_content(origins[former], old[former], new[arc])
            elif arc not in old and all(arc != (e.source, e.get("rfunc")) for e in own):
                self._add(new[arc], arc.head, word)
        return [origins[arc] for arc in missing if arc in origins]

    def _origins(self, word: str, own: list[Link], old: Heads) -> Heads:
        """The link of the base that each arc of the echo stems from."""
        origins: Heads = {}
        free = list(own)
        for link in own:
            arc = Arc(link.source, link.get("rfunc"))
            if link.target == word and arc in old and arc not in origins:
                origins[arc] = link
                free.remove(link)
        for arc in (arc for arc in old if arc not in origins):
            near = (link for link in free if self._term_of(link.source) == arc.head)
            if found := next(near, None):
                origins[arc] = found
                free.remove(found)
        return origins

    def _move(self, link: Link, head: str) -> None:
        source = self._term_for(head)
        heads = (self._scene.base.words.end(id) for id in (link.source, source))
        self._scene.note(REPLACED, link, "head", "head “{}” → “{}”".format(*heads))
        link.source = source

    def _add(self, theirs: Link, head: str, word: str) -> None:
        source, target = self._term_for(head), self._term_for(word)
        kind = _KIND_OF_LAYER[self._layer]
        link = Link(kind, None, content(theirs.features), source=source, target=target)
        link.children = [child.deep_copy() for child in theirs.children]
        for marker in filter(marks_root, self._into[target]):
            self._scene.remove(marker, self._links)
        self._links.append(link)
        self._scene.note(ADDED, link)

    def _term_for(self, word: str) -> str:
        """The id for the end of a link. A token gets the term that it needs."""
        found = self._scene.base.index.get(word)
        if found is not None and found.kind == "token":
            return self._transfer.term_ids(self._scene.base.ground(found))[0]
        return word

    def _term_of(self, id: str) -> str:
        """An export moves a component's links to its term."""
        owner = self._scene.base.owners.get(id)
        return (owner and owner.id) or id


def _are_same(old: Heads, new: Heads) -> bool:
    return old.keys() == new.keys() and all(
        link.features == old[arc].features and not (link.children or old[arc].children)
        for arc, link in new.items()
    )
