"""Heads beyond the one that HEAD holds."""

from nafconv.report import Code, Report
from nafconv.words import Sentence, Word, WordView

from .columns import number_of

HEAD_IN_DEPS = Code(
    "head-in-deps",
    "derived",
    "a dependency that does not fit in a tree was written in DEPS",
    "Nothing is needed. It reads back as an enhanced dependency.",
)
GRAPH_COMPLETED = Code(
    "graph-completed",
    "derived",
    "a word's head was added to DEPS, which must hold a whole graph",
    "Nothing is needed.",
)

Edge = tuple[str, str]


def edges_of(node: Word) -> list[Edge]:
    parts = (edge.partition(":") for edge in node.deps.split("|")) if node.deps else ()
    return [(head, label) for head, _, label in parts]


def spell_edges(edges: list[Edge]) -> str:
    ordered = sorted(set(edges), key=lambda edge: (_rank(edge[0]), edge))
    return "|".join(f"{head}:{label}" for head, label in ordered)


def _rank(head: str) -> tuple[int, int]:
    try:
        return number_of(head)
    except ValueError:
        return -1, 0


def restore_heads(view: WordView) -> None:
    """Give each word its first dependency as its head, even where that makes a cycle."""
    done: set[Word] = set()
    for link in view.document.dependencies:
        head, word = view.first_words.get(link.source), view.first_words.get(link.target)
        if not head or not word or "." in head.id + word.id:
            continue
        if head.sentence == word.sentence and word not in done:
            done.add(word)
            first = (int(head.id), link.get("rfunc") or "_")
            edges = [(word.head, word.deprel)] if word.head else []
            edges = [(number, label or "_") for number, label in (*edges, *word.other_heads)]
            if first in edges:
                edges.remove(first)
            word.other_heads = tuple(edges)
            word.head, word.deprel = first[0], "" if first[1] == "_" else first[1]


def add_other_heads(sentences: list[Sentence], copy_tree: bool, report: Report) -> None:
    """Put further heads in DEPS; with `copy_tree` also the tree, where there is no graph yet."""
    crowded = [word for sentence in sentences for word in sentence.words if word.other_heads]
    if not crowded:
        return
    for sentence in sentences if copy_tree else ():
        if not any(word.deps for word in sentence.words):
            for word in sentence.words:
                if word.head is not None and word.part_of is None:
                    word.deps = f"{word.head}:{_label(word.deprel)}"
                    report.add(GRAPH_COMPLETED, "enhanced_dependency")
    for word in crowded:
        others = [(str(head), _label(label)) for head, label in word.other_heads]
        own = edges_of(word)
        word.deps = spell_edges(own + others)
        if repeats := len(own) - len(set(own)):
            report.add(HEAD_IN_DEPS, "enhanced_dependency", count=repeats)
        for _, label in others:
            id = word.term.id if word.term else None
            report.add(HEAD_IN_DEPS, "dependency", id, detail=label)
            report.add(HEAD_IN_DEPS, "enhanced_dependency", id, detail=label)


def _label(label: str) -> str:
    return label.replace("|", "/") or "_"
