"""One tree a sentence, with UD's labels and a connected enhanced graph."""

from collections import Counter, defaultdict

from nafconv.report import Code, Report
from nafconv.words import Sentence, Word

from .columns import nodes_of
from .graph import GRAPH_COMPLETED, Edge, edges_of, spell_edges
from .relations import basic_label, is_enhanced_label
from .udcells import Changes

HEAD_SUPPLIED = Code(
    "ud-head-supplied",
    "derived",
    "a word was made the root, or attached to it, so that its sentence is one tree",
    "Parse the sentence if you need real heads. MISC has `OrigHead` on these words.",
)
LABEL_MAPPED = Code(
    "ud-label-mapped",
    "derived",
    "a dependency label was replaced by its counterpart in UD",
    "Nothing is needed. MISC has the original as `OrigDeprel`.",
)
LABEL_SUPPLIED = Code(
    "ud-label-supplied",
    "derived",
    "a word had no label, or none with a counterpart in UD, and got `dep`, `punct` or `root`",
    "Parse the sentence if you need real labels. MISC has any original as `OrigDeprel`.",
)
EDGE_LEFT_OUT = Code(
    "ud-edge-left-out",
    "derived",
    "an edge in DEPS is a loop, a repeat or has no head, which UD does not allow",
    "Nothing is needed. MISC has the original as `OrigDeps`.",
)


def make_tree(sentence: Sentence, changes: Changes) -> None:
    words = sentence.words
    root = _choose_root(words)
    for word in words:
        if not word.head and (word is not root or word.head is None):
            changes.note(word, "Head", "_" if word.head is None else "0", HEAD_SUPPLIED)
            if word is not root and word.deprel.lower() == "root":
                word.deprel = ""
            word.head = 0 if word is root else int(root.id)
        label = "root"
        if word.head:
            label = basic_label(word.deprel, word.upos, words[word.head - 1].upos)
        if label != word.deprel:
            code = LABEL_MAPPED if word.deprel and label != "dep" else LABEL_SUPPLIED
            changes.note(word, "Deprel", word.deprel, code)
            word.deprel = label


def _choose_root(words: list[Word]) -> Word:
    """Of the words without a head, that with the largest tree; then a verb; then the first."""
    tops = [word for word in words if not word.head]
    if len(tops) == 1:
        return tops[0]
    below: defaultdict[int | None, list[int]] = defaultdict(list)
    for number, word in enumerate(words, 1):
        if word.part_of is None:
            below[word.head].append(number)
    sizes: Counter[Word] = Counter()
    for top in tops:
        tree = [int(top.id)]
        for number in tree:
            tree += below[number]
        sizes[top] = len(tree)
    return max(tops, key=lambda w: (w.head == 0, sizes[w], w.upos == "VERB", w.upos != "PUNCT"))


def make_graph(sentence: Sentence, changes: Changes, report: Report) -> None:
    """Make DEPS valid, and add the edges of the tree that it needs to reach every node."""
    nodes = {node.id: node for node in nodes_of(sentence)}
    edges = {id: _valid_edges(node, nodes) for id, node in nodes.items()}
    for id, node in nodes.items():
        if set(edges[id]) != set(edges_of(node)):
            changes.note(node, "Deps", node.deps)
        if gone := len(edges_of(node)) - len(set(edges[id])):
            report.add(EDGE_LEFT_OUT, "enhanced_dependency", detail=node.deps, count=gone)
    root = next(word.id for word in sentence.words if word.head == 0)
    reached = _reached(edges)
    for id, node in nodes.items():
        if id not in reached:
            edges[id].append((root, "dep") if "." in id else (str(node.head), node.deprel))
            report.add(GRAPH_COMPLETED, "enhanced_dependency")
        spelt = spell_edges(edges[id])
        if spelt != node.deps and set(edges[id]) == set(edges_of(node)):
            changes.note(node, "Deps", node.deps)
        node.deps = spelt


def _valid_edges(node: Word, nodes: dict[str, Word]) -> list[Edge]:
    edges = []
    for head, label in edges_of(node):
        if head == "0":
            edges.append((head, label if is_enhanced_label(label) else "root"))
        elif head in nodes and head != node.id:
            is_valid = is_enhanced_label(label)
            edges.append((head, label if is_valid else basic_label(label, "", nodes[head].upos)))
    return edges


def _reached(edges: dict[str, list[Edge]]) -> set[str]:
    below: defaultdict[str, list[str]] = defaultdict(list)
    for id, own in edges.items():
        for head, _ in own:
            below[head].append(id)
    reached: set[str] = set()
    pending = ["0"]
    while pending:
        fresh = set(below[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached
