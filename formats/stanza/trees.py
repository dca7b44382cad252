"""Constituency trees."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, count, pairwise

from nafconv.model import Annotation, Link
from nafconv.report import Code, Report
from nafconv.words import Sentence, Word, WordView

from .brackets import as_label, bare
from .comments import key_of
from .hints import is_text, note, recall
from .payload import Node
from .spans import check_span, is_run, span_of

TREE_UNMATCHED = Code(
    "stanza-tree-unmatched",
    "suspect",
    "a tree is malformed, or its leaves are not the sentence's words; it stays a comment",
    "Parse the sentence again.",
)
TREE_UNFIT = Code(
    "stanza-tree-unfit",
    "dropped",
    "a tree is not the one tree of a sentence, over its words in their order",
    "Choose a target that holds crossing branches, such as NAF.",
)
TREE_RESHAPED = Code(
    "stanza-tree-reshaped",
    "derived",
    "a tree was given one root, a tag above each word, and its branches in the text's order",
    "Nothing is needed.",
)
BRANCH_WITHOUT_WORDS = Code(
    "stanza-branch-without-words",
    "dropped",
    "a node of a tree has no word below it",
    "Choose a target that holds it, such as NAF.",
)
LABEL_RESPELT = Code(
    "stanza-label-respelt",
    "derived",
    "spaces or brackets in a label were respelt, to fit in a bracketed tree",
    "Nothing is needed.",
)

_LEAF = "~stanza.leaf"


class TreeBuilder:
    """Makes the trees of one document, with ids that run on."""

    def __init__(self) -> None:
        self._numbers = {prefix: count(1) for prefix in ("nter", "ter", "tre")}

    def build(self, nodes: list[Node], leaves: dict[int, list[Word]]) -> Annotation:
        made = [self._node(node.label, leaves.get(number)) for number, node in enumerate(nodes)]
        edges = [
            Link("tree_edge", self._id("tre"), source=child.id or "", target=made[parent].id or "")
            for child, (_, parent) in zip(made, nodes, strict=True)
            if parent is not None
        ]
        made.sort(key=lambda node: node.kind == "terminal")
        return Annotation("tree", children=[*made, *edges])

    def _node(self, label: str, words: list[Word] | None) -> Annotation:
        if words is None:
            return Annotation("nonterminal", self._id("nter"), {"label": label})
        terminal = Annotation("terminal", self._id("ter"), spans=[span_of(words)])
        note(terminal.features, _LEAF, _leaf(words), label)
        return terminal

    def _id(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers[prefix])}"


def _leaf(words: list[Word]) -> str:
    return " ".join(word.form for word in words)


def match_leaves(nodes: list[Node], sentence: Sentence) -> dict[int, list[Word]] | None:
    """The words of each leaf, by its place among the nodes."""
    parents = {node.parent for node in nodes}
    leaves = [number for number in range(len(nodes)) if number not in parents]
    if len(leaves) == len(sentence.words):
        return {leaf: [word] for leaf, word in zip(leaves, sentence.words, strict=True)}
    labels = [bare(nodes[leaf].label) for leaf in leaves]
    if labels == [bare(token.form) for token in sentence.tokens]:
        return {leaf: token.words for leaf, token in zip(leaves, sentence.tokens, strict=True)}
    runs = list(_runs_spelling(labels, sentence.words))
    return dict(zip(leaves, runs, strict=True)) if len(runs) == len(leaves) else None


def _runs_spelling(labels: list[str], words: list[Word]) -> Iterator[list[Word]]:
    """For each label the next words that spell it. Words may be left out, and labels may not."""
    forms = [bare(word.form) for word in words]
    text = "".join(forms)
    places = {start: place for place, start in enumerate(accumulate(map(len, forms), initial=0))}
    cursor = 0
    for label in labels:
        start = text.find(label, cursor) if label else -1
        while start >= 0 and not (start in places and start + len(label) in places):
            start = text.find(label, start + 1)
        if start < 0:
            return
        cursor = start + len(label)
        yield words[places[start] : places[cursor]]


def trees_of(view: WordView, report: Report) -> dict[int, list[Node]]:
    """The tree of each sentence that has one which Stanza can hold."""
    trees: dict[int, list[Node]] = {}
    unfit: list[Annotation] = []
    for tree in view.document.layers.get("constituency", ()):
        shape = _Shape(tree, view)
        nodes, leaves = shape.flattened()
        words = [word for run in leaves.values() for word in run]
        if (
            not words
            or (place := words[0].sentence) in trees
            or match_leaves(nodes, view.sentences[place]) != leaves
            or any(int(first.id) >= int(second.id) for first, second in pairwise(words))
        ):
            report.add(TREE_UNFIT, "tree", tree.id, tree.line)
            unfit.append(tree)
            continue
        trees[place] = nodes
        report.extend(shape.changes)
    commented = (
        n for n, s in enumerate(view.sentences) if "constituency" in map(key_of, s.comments)
    )
    taken = {*trees, *commented} if unfit else set()
    for tree in unfit:
        # Where another tree takes its place, it is the nodes that a comparison misses.
        covered = (word for leaf in tree.children_of("terminal") for word in view.words_of(leaf))
        if any(word.sentence in taken for word in covered):
            for part in tree.children:
                report.add(TREE_UNFIT, part.kind, part.id, part.line)
    return trees


class _Shape:
    """A tree of the model, whose edges may form any graph."""

    def __init__(self, tree: Annotation, view: WordView) -> None:
        self.changes = Report()
        self._tree, self._view = tree, view
        self._words = {leaf: view.words_of(leaf) for leaf in tree.children_of("terminal")}
        self._nodes = {node.id: node for node in (*tree.children_of("nonterminal"), *self._words)}
        self._edges = [edge for edge in tree.children if isinstance(edge, Link)]
        self._parents = {
            self._nodes[edge.source]: self._nodes[edge.target]
            for edge in self._edges
            if edge.source in self._nodes and edge.target in self._nodes
        }

    def flattened(self) -> tuple[list[Node], dict[int, list[Word]]]:
        """The nodes and the words of each leaf; or nothing, if it is no tree."""
        leaves = {leaf: words for leaf, words in self._words.items() if words}
        are_runs = all(len(leaf.spans) == 1 and is_run(words) for leaf, words in leaves.items())
        if len(self._parents) < len(self._edges) or not are_runs:
            return [], {}
        below = self._branches(sorted(leaves, key=lambda leaf: int(leaves[leaf][0].id)))
        nodes: list[Node] = []
        found: dict[int, list[Word]] = {}
        roots = below[None]
        if len(roots) > 1:
            nodes.append(Node("ROOT", None))
        pending = [(root, 0 if nodes else None, False) for root in reversed(roots)]
        while pending:
            node, parent, is_only_child = pending.pop()
            if node in leaves:
                self._add_leaf(node, nodes, parent, is_only_child)
                found[len(nodes) - 1] = leaves[node]
            else:
                pending += [
                    (child, len(nodes), len(below[node]) == 1) for child in below[node][::-1]
                ]
                nodes.append(Node(self._label(node), parent))
        self._note_changes(below, len(nodes))
        return (nodes, found) if len(found) == len(leaves) else ([], {})

    def _branches(self, leaves: list[Annotation]) -> dict[Annotation | None, list[Annotation]]:
        """The children of each node that has words, by their first word. None has the roots."""
        below: dict[Annotation | None, list[Annotation]] = defaultdict(list)
        seen: set[Annotation] = set()
        for leaf in leaves:
            node: Annotation | None = leaf
            while node is not None and node not in seen:
                seen.add(node)
                below[self._parents.get(node)].append(node)
                node = self._parents.get(node)
        return below

    def _add_leaf(
        self, leaf: Annotation, nodes: list[Node], parent: int | None, is_only_child: bool
    ) -> None:
        words = self._words[leaf]
        if not is_only_child:
            nodes.append(Node(as_label(words[0].xpos or words[0].upos or "X"), parent))
            parent = len(nodes) - 1
        label = recall(leaf.features, _LEAF, _leaf(words), is_text)
        nodes.append(Node(label if bare(label) else "_", parent))
        check_span(self._view, leaf, leaf.spans[0], words, self.changes)

    def _label(self, node: Annotation) -> str:
        label = as_label(node.get("label"))
        if label != node.get("label"):
            self.changes.add(LABEL_RESPELT, "nonterminal.label", node.id, node.line, label)
        return label

    def _note_changes(self, below: dict[Annotation | None, list[Annotation]], size: int) -> None:
        kept = {node for children in below.values() for node in children}
        for node in self._nodes.values():
            if node not in kept:
                self.changes.add(BRANCH_WITHOUT_WORDS, node.kind, node.id, node.line)
        given = defaultdict(list)
        for child, parent in self._parents.items():
            given[parent].append(child)
        is_reordered = any(below[parent] != children for parent, children in given.items())
        if self.changes.entries or is_reordered or size != len(kept):
            # A comparison tells nodes by the leaves below them, so any of them may seem new.
            counts = {"tree": 1, "nonterminal": len(self._nodes), "tree_edge": len(self._edges)}
            for kind, number in counts.items():
                self.changes.add(TREE_RESHAPED, kind, line=self._tree.line, count=number or 1)
