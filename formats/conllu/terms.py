"""Terms over several tokens: a row a token, joined by `flat` and marked as parts of one term."""

from collections.abc import Container, Iterator

from nafconv.words import Sentence, Word

from .columns import Row
from .misc import Lifter, Slots

_MARK = "TermPart=Yes"


def read_parts(sentences: list[Sentence], lifter: Lifter, annotated: Container[Row]) -> None:
    """Join the marked rows to their terms, unless they have come to say something of their own."""
    if lifter.has(_MARK):
        parts = [word for s in sentences for word in _parts(s) if word not in annotated]
        lifter.take("part", parts, _MARK)
        for sentence in sentences:
            for word in sentence.words:
                if word.part_of is not None and word in annotated:
                    word.part_of = None
                elif word.part_of is not None:
                    word.deps = ""


def _parts(sentence: Sentence) -> Iterator[Word]:
    nodes = (*sentence.words, *sentence.empty_nodes)
    needed = {str(word.head) for word in sentence.words}
    needed.update(edge.partition(":")[0] for node in nodes for edge in node.deps.split("|"))
    needed.update(node.id.partition(".")[0] for node in sentence.empty_nodes)
    for token in sentence.tokens:
        heads_here = {word.id for word in token.words}
        for word in token.words:
            if word.misc != _MARK or not word.head or word.head >= int(word.id):
                continue
            first = sentence.words[word.head - 1]
            own = (word.form, word.lemma, word.upos, word.xpos, word.feats, word.deprel, word.deps)
            lemma = "_" if token.form == "_" else ""
            made = (token.form, lemma, first.upos, "", "", "flat", _deps(first))
            if own == made and word.id not in needed and first.id not in heads_here:
                heads_here.add(first.id)
                word.part_of = first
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
