"""Terms over several tokens: a row a token, joined by `flat` and marked as parts of one term."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping

from nafconv.words import Sentence, Word

from .columns import Row
from .misc import Lifter, Slots

_MARK = "TermPart=Yes"


def read_parts(
    sentences: list[Sentence], lifter: Lifter, facts: Iterable[tuple[Iterable[Row], Hashable]]
) -> None:
    """Join the marked rows to their terms, unless they have come to say something of their own.

    `facts` is what else is said of rows, such as that they are in a name. Parts must agree in it.
    """
    if lifter.has(_MARK):
        said: defaultdict[Row, Counter[Hashable]] = defaultdict(Counter)
        for rows, fact in facts:
            for row in rows:
                said[row][fact] += 1
        parts = [word for sentence in sentences for word in _join_parts(sentence, said)]
        lifter.take("part", parts, _MARK)
        for word in parts:
            word.deps = ""


def _join_parts(sentence: Sentence, said: Mapping[Row, object]) -> Iterator[Word]:
    nodes = (*sentence.words, *sentence.empty_nodes)
    needed = {str(word.head) for word in sentence.words}
    needed.update(edge.partition(":")[0] for node in nodes for edge in node.deps.split("|"))
    needed.update(node.id.partition(".")[0] for node in sentence.empty_nodes)
    for token in sentence.tokens:
        earliest = 1
        for word in token.words:
            is_marked = _MARK in (word.misc.split("|") if len(token.words) == 1 else [word.misc])
            if not (is_marked and word.head and earliest <= word.head < int(token.words[0].id)):
                break
            first = sentence.words[word.head - 1]
            own = (word.form, word.lemma, word.upos, word.xpos, word.feats, word.deprel, word.deps)
            lemma = "_" if token.form == "_" else ""
            made = (token.form, lemma, first.upos, "", "", "flat", _deps(first))
            if own != made or word.id in needed or said.get(word) != said.get(first):
                break
            word.part_of, earliest = first, word.head + 1
            yield word


def part_items(sentences: list[Sentence]) -> Slots:
    """The marks. Each part also gets its place in the enhanced graph, if its term has one."""
    parts = [word for sentence in sentences for word in sentence.words if word.part_of]
    for word in parts:
        assert word.part_of is not None
        word.deps, word.lemma = _deps(word.part_of), "_" if word.form == "_" else ""
    return {"part": dict.fromkeys(parts, _MARK)}


def _deps(first: Word) -> str:
    return f"{first.id}:flat" if first.deps else ""
