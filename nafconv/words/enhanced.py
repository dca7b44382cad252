"""Empty nodes and enhanced dependencies, numbered for the sentences as they now are."""

from typing import TYPE_CHECKING

from ..model import Link
from ..report import Code, Report
from .heads import LABEL_MISSING, LINK_ON_RESHAPED, LINK_WITHOUT_WORDS
from .rows import MISC, RAW_DEPS, Word

if TYPE_CHECKING:
    from .view import WordView

EMPTY_NODE_UNPLACED = Code(
    "empty-node-unplaced",
    "dropped",
    "the word that an empty node followed is gone",
    "Restore that word's term, or accept the loss.",
)
LABEL_RESPELT = Code(
    "label-respelt",
    "dropped",
    "a `|` in the label of an enhanced dependency became `/`",
    "Choose a target that holds any label, such as NAF.",
)


def add_enhanced_graph(view: "WordView", report: Report) -> None:
    """Set the sentences' `empty_nodes` and the words' `deps`."""
    layers, words = view.document.layers, view.first_words
    tops = {
        sentence.annotation.id: Word("0", "", sentence=place)
        for place, sentence in enumerate(view.sentences)
        if sentence.annotation is not None
    }
    _add_empty_nodes(view, tops, report)
    moved = view.unsettled | view.displaced
    for link in layers.get("enhanced_dependencies", ()):
        if not isinstance(link, Link):
            continue
        head, word = words.get(link.source) or tops.get(link.source), words.get(link.target)
        if head is None or word is None or (head.sentence != word.sentence and head.id != "0"):
            report.add(LINK_WITHOUT_WORDS, link.kind, link.target, link.line)
            continue
        label = link.features.get("rfunc")
        if not label or "|" in label:
            code = LABEL_RESPELT if label else LABEL_MISSING
            report.add(code, f"{link.kind}.rfunc", link.target, link.line)
            label = label.replace("|", "/") if label else "_"
        if head.sentence != word.sentence or (moved and {link.source, link.target} & moved):
            report.add(LINK_ON_RESHAPED, link.kind, link.target, link.line)
        edge = f"{head.id}:{label}"
        word.deps = f"{word.deps}|{edge}" if word.deps else edge
    for word in words.values():
        if not word.deps and word.term is not None and RAW_DEPS in word.term.features:
            word.deps = word.term[RAW_DEPS]


def _add_empty_nodes(view: "WordView", tops: dict[str | None, Word], report: Report) -> None:
    followers: dict[Word, list[Word]] = {}
    for node in view.document.layers.get("empty_nodes", ()):
        anchor = view.first_words.get(node.get("after")) or tops.get(node.get("after"))
        if anchor is None or "." in anchor.id:
            report.add(EMPTY_NODE_UNPLACED, node.kind, node.id, node.line)
            continue
        if node.get("after") in view.unsettled or node.get("after") in view.displaced:
            view.displaced.add(node.id or "")
            report.add(LINK_ON_RESHAPED, node.kind, node.id, node.line)
        group = followers.setdefault(anchor, [])
        word = Word(f"{anchor.id}.{len(group) + 1}", node.get("form"), node.get("lemma"))
        word.upos, word.xpos, word.feats = node.get("upos"), node.get("xpos"), node.get("feats")
        word.misc, word.term, word.sentence = node.get(MISC), node, anchor.sentence
        group.append(word)
        view.first_words[node.id or ""] = word
    by_sentence: dict[int, list[Word]] = {}
    for anchor in sorted(followers, key=lambda word: int(word.id)):
        by_sentence.setdefault(anchor.sentence, []).extend(followers[anchor])
    for place, nodes in by_sentence.items():
        view.sentences[place].empty_nodes = nodes
