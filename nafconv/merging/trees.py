"""Constituency trees, which are taken whole: half of one parse and half of another is no tree."""

from collections.abc import Hashable

from ..model import Annotation, Link
from .scene import REPLACED, Scene
from .sides import Ground, Side, content
from .transfer import Transfer

_Place = tuple[Ground, int]


def update(
    scene: Scene, transfer: Transfer, own: Annotation, old: Annotation | None, new: Annotation
) -> None:
    """Replace a tree that differs. Nodes and edges that stay keep their ids and features."""
    if old is not None and _says_no_more(scene, old, new):
        return
    twin = transfer.copy(new)
    if twin is None:
        return
    former, places = _places(scene.base, own), _places(scene.base, twin)
    kept = {node.id: former[place] for place, node in places.items() if place in former}
    labels = [
        f"{kept[node.id].get('label')} → {node['label']}"
        for node in places.values()
        if node.id in kept and node.get("label") != kept[node.id].get("label") and "label" in node
    ]
    edges = {(e.source, e.target): e for e in own.children if isinstance(e, Link)}
    ids = {id: node.id or "" for id, node in kept.items()}
    for child in twin.children:
        before = kept.get(child.id)
        if isinstance(child, Link):
            child.source, child.target = (ids.get(id, id) for id in (child.source, child.target))
            before = edges.get((child.source, child.target))
        if before is not None:
            child.id, child.features = before.id, before.features | child.features
    counts = f"{len(places) - len(kept)} new nodes, {len(former) - len(kept)} gone"
    scene.note(REPLACED, own, detail="; ".join([*labels, counts]))
    own.children, own.features = twin.children, own.features | twin.features


def _says_no_more(scene: Scene, old: Annotation, new: Annotation) -> bool:
    has_same_nodes = _places(scene.other, new).keys() == _places(scene.echo, old).keys()
    return has_same_nodes and _outline(scene.other, new) <= _outline(scene.echo, old)


def _places(side: Side, tree: Annotation) -> dict[_Place, Annotation]:
    """The nodes, each by its tokens and by how many below it have the same."""
    nodes = {node.id: node for node in tree.children if not isinstance(node, Link)}
    parents = {edge.source: edge.target for edge in tree.children if isinstance(edge, Link)}
    grounds: dict[Annotation, set[int]] = {}
    for leaf in tree.children_of("terminal"):
        ground, seen = side.ground(leaf), set()
        node: Annotation | None = leaf
        while node is not None and node not in seen:
            seen.add(node)
            grounds.setdefault(node, set()).update(ground)
            node = nodes.get(parents.get(node.id or ""))
    places: dict[_Place, Annotation] = {}
    for node, positions in grounds.items():
        ground, height = frozenset(positions), 0
        while (ground, height) in places:
            height += 1
        places[ground, height] = node
    return places


def _outline(side: Side, tree: Annotation) -> set[Hashable]:
    """Each node, and each feature of a node, of the edge above it or of the tree."""
    above = {edge.source: edge for edge in tree.children if isinstance(edge, Link)}
    outline: set[Hashable] = set(content(tree.features).items())
    for place, node in _places(side, tree).items():
        edge = above.get(node.id or "")
        features = content(node.features | (edge.features if edge else {}))
        outline.update([place, *((place, item) for item in features.items())])
    return outline
