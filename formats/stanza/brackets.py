"""Trees in brackets, as Stanza spells them in a comment."""

import re

from .payload import Node

_PIECE = re.compile(r"\s*+(?:\(\s*+([^\s()]*+)([^()]*+)|(\)))")
_NEWLINE = "*NL*"


def parse_tree(text: str) -> list[Node] | None:
    """The nodes, or None if Stanza would not take the text for one tree."""
    text = text.replace(_NEWLINE, "\n").rstrip()
    nodes: list[Node] = []
    unclosed: list[int] = []
    position, has_leaf = 0, False
    while piece := _PIECE.match(text, position):
        position = piece.end()
        label, words, closes = piece.groups()
        if closes and unclosed:
            unclosed.pop()
            has_leaf = False
        elif closes or has_leaf or (nodes and not (unclosed and label)):
            return None
        else:
            nodes.append(Node(label or "ROOT", unclosed[-1] if unclosed else None))
            unclosed.append(len(nodes) - 1)
            if has_leaf := bool(words.strip()):
                nodes.append(Node(_unescape(" ".join(words.split())), unclosed[-1]))
    return nodes if nodes and not unclosed and position == len(text) else None


def spell_tree(nodes: list[Node]) -> str:
    parents = {node.parent for node in nodes}
    pieces: list[str] = []
    unclosed: list[int] = []
    for number, (label, parent) in enumerate(nodes):
        while unclosed and unclosed[-1] != parent:
            unclosed.pop()
            pieces.append(")")
        if number in parents:
            unclosed.append(number)
        pieces.append(f" {'(' * (number in parents)}{escape(label)}")
    spelt = "".join(pieces).lstrip() + ")" * len(unclosed)
    return spelt.replace("\n", _NEWLINE).replace("\r", "")


def escape(label: str) -> str:
    return label.replace("(", "-LRB-").replace(")", "-RRB-")


def _unescape(leaf: str) -> str:
    return leaf.replace("-LRB-", "(").replace("-RRB-", ")")


def as_label(label: str) -> str:
    """A label without the spaces that would end it."""
    return "_".join(label.replace(_NEWLINE, "\n").split()) or "_"


def bare(leaf: str) -> str:
    """What is left of a leaf however it is spelt, for matching it with words."""
    return "".join(escape(leaf).replace(_NEWLINE, "").split())
