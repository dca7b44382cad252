"""Heads, empty words and the enhanced graph."""

import re
from dataclasses import replace

from nafconv.model import Document, marks_root
from nafconv.report import Code, Report
from nafconv.words import Sentence, Word, WordView
from nafconv.words.rows import BARE_DEPREL, BARE_HEAD, RAW_DEPS, is_root

from .hints import note, recall
from .payload import is_number
from .spans import SPAN_RESPELT

HEAD_IN_DEPS = Code(
    "stanza-head-in-deps",
    "derived",
    "dependencies that form no tree were also written in `deps`, which holds any graph",
    "Nothing is needed. They read back as enhanced dependencies.",
)
DEPS_UNFIT = Code(
    "stanza-deps-unfit",
    "dropped",
    "an enhanced dependency is malformed or stale, repeats another, or has `|` in its label",
    "Choose a target that holds it, such as NAF.",
)
TERM_SPLIT = Code(
    "stanza-term-split",
    "dropped",
    "a term over several tokens became a word for each, and the first has its lemma and links",
    "Choose a target with terms, such as NAF.",
)
ROOT_MARKED = Code(
    "stanza-root-marked",
    "derived",
    "it was made explicit whether a word without a head is a root",
    "Nothing is needed.",
)

HEADS_AS_READ = "~stanza.heads"
"""On a document whose heads were no forest, and are to be written as they were."""
_MINOR = "~stanza.number"
"""On an empty node. Stanza's coreference model numbers them through the whole sentence."""

_MASK = "\0"
_EDGE = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,9})?:.*", re.DOTALL)


def note_empty_words(sentence: Sentence) -> None:
    counts: dict[str, int] = {}
    for word in sentence.empty_nodes:
        assert word.term is not None
        major, _, minor = word.id.partition(".")
        counts[major] = counts.get(major, 0) + 1
        note(word.term.features, _MINOR, counts[major], int(minor))


def view_of(document: Document, report: Report) -> WordView:
    """The word view, with the very heads that a document from Stanza had."""
    if HEADS_AS_READ not in document.features:
        return WordView(document, report)
    links = [link.copy() for link in document.dependencies]
    for link in filter(marks_root, links):
        link["rfunc"] += _MASK  # Else the view takes the link for a mere mark on a root.
    view = WordView(replace(document, layers={**document.layers, "dependencies": [*links]}), report)
    for word in view.words():
        if word.head == 0 and word.other_heads:
            (word.head, word.deprel), word.other_heads = word.other_heads[0], word.other_heads[1:]
        word.deprel = word.deprel.removesuffix(_MASK)
        word.other_heads = tuple(
            (head, name.removesuffix(_MASK)) for head, name in word.other_heads
        )
    return view


def settle_graph(view: WordView, report: Report) -> dict[Word, tuple[int, int]]:
    """Make the words' `head` and `deps` what Stanza can load. Returns the empty words' ids."""
    _split_terms(view, report)
    _report_roots(view, report)
    ids: dict[Word, tuple[int, int]] = {}
    for sentence in view.sentences:
        own = _number_empty_words(sentence)
        renamed = {word.id: f"{major}.{minor}" for word, (major, minor) in own.items()}
        _add_other_heads(sentence, report)
        _settle_deps(sentence, renamed, report)
        ids |= own
    return ids


def _number_empty_words(sentence: Sentence) -> dict[Word, tuple[int, int]]:
    usual, as_read = {}, {}
    for word in sentence.empty_nodes:
        assert word.term is not None
        major, minor = map(int, word.id.split("."))
        usual[word] = major, minor
        as_read[word] = major, recall(word.term.features, _MINOR, minor, is_number)
    return as_read if len(set(as_read.values())) == len(as_read) else usual


def _split_terms(view: WordView, report: Report) -> None:
    split: set[str | None] = set()
    for word in view.words():
        if word.part_of is not None and word.term is not None:
            if word.term.id not in split:
                report.add(TERM_SPLIT, "term", word.term.id, word.term.line)
            split.add(word.term.id)
            if word.part_of.head is None:
                word.head, word.deprel = None, ""
            else:
                report.add(TERM_SPLIT, "dependency", word.term.id, word.term.line)
    if split:
        _unsettle_neighbours(view, split, report)
    for layer in ("dependencies", "enhanced_dependencies", "empty_nodes") if split else ():
        for each in view.document.layers.get(layer, ()):
            ends = getattr(each, "source", ""), getattr(each, "target", ""), each.get("after")
            if not split.isdisjoint(ends):
                report.add(TERM_SPLIT, each.kind, each.id, each.line)


def _unsettle_neighbours(view: WordView, split: set[str | None], report: Report) -> None:
    """The parts of a split term will be new words among those that share their tokens."""
    for token in (token for sentence in view.sentences for token in sentence.tokens):
        ids = [word.term.id or "" for word in token.words if word.term]
        if len(ids) > 1 and not split.isdisjoint(ids):
            view.unsettled.update(ids)
            report.add(SPAN_RESPELT, "term", ids[0], count=len(ids))
    split |= view.unsettled


def _report_roots(view: WordView, report: Report) -> None:
    """Report the marks that reading adds or removes, where it cannot tell a root by its links."""
    is_parsed = any(word.head for word in view.words())
    for sentence in view.sentences:
        heads = {word.head for word in sentence.words if word.deprel.lower() != "root"}
        for number, word in enumerate(sentence.words, 1):
            guess = is_root(number in heads, len(sentence.words), is_parsed)
            marks = {
                BARE_HEAD: (word.head == 0) != guess,
                BARE_DEPREL: word.deprel != ("root" if word.head == 0 else ""),
            }
            for mark, is_needed in marks.items():
                if word.term and (is_needed and not word.head) != (mark in word.term):
                    report.add(ROOT_MARKED, f"term.{mark}", word.term.id, word.term.line)


def _add_other_heads(sentence: Sentence, report: Report) -> None:
    if not any(word.other_heads for word in sentence.words):
        return
    has_graph = any(word.deps for word in sentence.words)
    report.add(HEAD_IN_DEPS, "sentence")
    for word in sentence.words:
        id = word.term.id if word.term else None
        first = [] if has_graph or word.head is None else [(word.head, word.deprel)]
        edges = [word.deps] if word.deps else []
        for head, label in (*first, *word.other_heads):
            edges.append(f"{head}:{label.replace('|', '/') or '_'}")
            report.add(HEAD_IN_DEPS, "enhanced_dependency", id, detail=label)
        word.deps = "|".join(dict.fromkeys(edges))
        if word.other_heads:
            report.add(HEAD_IN_DEPS, "dependency", id, count=len(word.other_heads))


def _settle_deps(sentence: Sentence, renamed: dict[str, str], report: Report) -> None:
    words = [word for word in (*sentence.words, *sentence.empty_nodes) if word.deps]
    if not words:
        return
    ids = {"0", *(word.id for word in sentence.words), *renamed, *renamed.values()}
    for word in words:
        _drop_stale_deps(word, ids, report)
        word.deps = word.deps and _loadable_deps(word, renamed, report)
    # The enhanced graph may have been all that gave the sentence an annotation of its own.
    if sentence.annotation and not any(word.deps for word in words):
        report.add(SPAN_RESPELT, "sentence", sentence.annotation.id, sentence.annotation.line)


def _drop_stale_deps(word: Word, ids: set[str], report: Report) -> None:
    """A value that was kept for naming no word must not become a link to one numbered since."""
    term = word.term
    if term is not None and term.get(RAW_DEPS) == word.deps:
        edges = [edge.partition(":") for edge in word.deps.split("|")]
        if all(head in ids and label for head, _, label in edges):
            report.add(DEPS_UNFIT, f"{term.kind}.{RAW_DEPS}", term.id, term.line, word.deps)
            word.deps = ""


def _loadable_deps(word: Word, renamed: dict[str, str], report: Report) -> str:
    edges: dict[str, None] = {}
    for edge in word.deps.split("|"):
        head, _, label = edge.partition(":")
        spelt = f"{renamed.get(head, head)}:{label}"
        if spelt in edges or not _EDGE.fullmatch(edge):
            assert word.term is not None
            raw = [f"{word.term.kind}.{RAW_DEPS}"] if RAW_DEPS in word.term else []
            for subject in ("enhanced_dependency", *raw):
                report.add(DEPS_UNFIT, subject, word.term.id, word.term.line, edge)
        else:
            edges[spelt] = None
    return "|".join(edges)
