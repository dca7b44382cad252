"""Constituency trees, which may be forests, have cycles, or name nodes that are not there."""

from collections import defaultdict
from collections.abc import Iterator

from ..model import Annotation, Link
from .nodes import Data, Nodes, filled, label_of
from .sentences import Sentences

_NOT_HEAD = ("", "no", "false", "0")


def add_trees(nodes: Nodes, sentences: Sentences) -> None:
    """File each connected part of a tree under the sentence of its first word.

    A part is a list of vertices, parents first. An edge to a vertex that already has its parent
    arrives at a copy, which is marked as `broken`, like a vertex that does not exist.
    """
    for tree in nodes.document.layer("constituency"):
        for vertices in _parts(tree, nodes, sentences):
            if starts := [vertex["tokens"][0] for vertex in vertices if "tokens" in vertex]:
                part = {"layer": "constituency", "vertices": vertices}
                sentences.file(sentences.of(min(starts)), "trees", part)


def _parts(tree: Annotation, nodes: Nodes, sentences: Sentences) -> Iterator[list[Data]]:
    edges = [child for child in tree.children if isinstance(child, Link)]
    below: dict[str, list[Link]] = defaultdict(list)
    for edge in edges:
        below[edge.target].append(edge)
    members = [c.id for c in tree.children if c.id and c.kind in ("nonterminal", "terminal")]
    with_parent = {edge.source for edge in edges}
    seen: set[str] = set()
    # Roots go first. Whatever is left after them hangs from a cycle.
    for root in sorted([*below, *members], key=with_parent.__contains__):
        vertices: list[Data] = []
        pending: list[tuple[str, Data]] = [] if root in seen else [(root, {})]
        while pending:
            id, edge_up = pending.pop()
            vertices.append(_vertex(id, id in seen, nodes, sentences) | edge_up)
            for edge in () if id in seen else reversed(below.get(id, ())):
                is_head = filled(head=edge.get("head") not in _NOT_HEAD)
                pending.append((edge.source, {"parent": len(vertices) - 1, **is_head}))
            seen.add(id)
        yield vertices


def _vertex(id: str, is_repeated: bool, nodes: Nodes, sentences: Sentences) -> Data:
    annotation = nodes.index.get(id)
    if annotation is None:
        return {"label": f"{id}?", "broken": True}
    tokens = nodes.tokens_of(annotation)
    label = sentences.quote(tokens) or label_of(annotation)
    vertex = {"node": nodes.numbers[annotation]}
    if is_repeated:
        return {**vertex, "label": f"↺ {label or id}", "broken": True}
    if not label:
        return {**vertex, "label": f"{' '.join(annotation.targets) or id}?", "broken": True}
    if tokens and len(annotation.targets) == 1:
        word = nodes.index[annotation.targets[0]]
        label = word.get("form") or label  # One word of a multiword token.
    return {**vertex, "label": label, **filled(tokens=tokens)}
