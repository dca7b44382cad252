"""Words in a row, and the dependencies between them exactly as the document has them.

`nafconv.words` would reduce the graph to a tree, and so hide what the viewer is there to show.
"""

from typing import NamedTuple

from ..model import Annotation, Link, marks_root
from .layers import drawn_as
from .nodes import Data, Nodes, filled, label_of
from .sentences import Sentences

_LONGEST_FINE_TAG = 7


class _Column(NamedTuple):
    sentence: int
    place: int
    form: str


def add_arcs(nodes: Nodes, sentences: Sentences) -> None:
    """Give each sentence its `words`, and the `arcs` that arrive at or leave them."""
    columns = _add_words(nodes, sentences)

    def column_of(id: str) -> _Column | None:
        """An end that is no word, such as an entity, stands at its first token."""
        end = nodes.index.get(id)
        if end in columns:
            return columns[end]
        tokens = [] if end is None else nodes.tokens_of(end)
        return columns[tokens[0]] if tokens else None

    for layer in drawn_as("arcs"):
        for link in nodes.document.layer(layer):
            if isinstance(link, Link):
                head, dependent = column_of(link.source), column_of(link.target)
                if home := dependent or head:
                    arc = {"node": nodes.numbers[link], "layer": layer, "label": label_of(link)}
                    arc |= _ends(link, head, dependent, nodes, sentences)
                    sentences.file(home.sentence, "arcs", arc)


def _ends(
    link: Link, head: _Column | None, dependent: _Column | None, nodes: Nodes, sentences: Sentences
) -> Data:
    """The places of both ends, or of one with a `note` on where the other is."""
    if dependent is None:
        assert head is not None
        return {"head": head.place, "note": f"→ {link.target}?", "broken": True}
    arc: Data = {"dependent": dependent.place}
    source = nodes.index.get(link.source)
    if marks_root(link) or (source is not None and source.kind == "sentence"):
        return arc
    if head is None:
        return arc | {"note": f"← {link.source}?", "broken": True}
    if head.sentence != dependent.sentence:
        number = sentences.rows[head.sentence]["number"]
        return arc | {"note": f"← {head.form} (sentence {number})"}
    if head == dependent:  # A loop, or a link between the components of one term.
        return arc | {"note": "↺" if link.source == link.target else f"← {link.source}"}
    return arc | {"head": head.place}


def _add_words(nodes: Nodes, sentences: Sentences) -> dict[Annotation | int, _Column]:
    """The column of each word and its components, and the first of each token position."""
    columns: dict[Annotation | int, _Column] = {}
    for at, word, tokens in _in_order(nodes):
        sentence = sentences.of(at)
        form = word.get("form") or sentences.quote(tokens) or "∅"
        column = _Column(sentence, len(sentences.rows[sentence].get("words", ())), form)
        keys: list[Annotation | int] = [word, *word.children_of("component"), *tokens]
        for key in keys:
            columns.setdefault(key, column)
        notes = filled(lemma=word.get("lemma"), tag=_tag(word))
        row = {"node": nodes.numbers[word], "form": form, "tokens": tokens, **notes}
        sentences.file(sentence, "words", row)
    return columns


def _tag(word: Annotation) -> str:
    """The coarse tag, and the fine one unless it would push the words apart."""
    coarse, fine = word.get("upos") or word.get("pos"), word.get("xpos") or word.get("morphofeat")
    if coarse and fine and fine != coarse and len(fine) <= _LONGEST_FINE_TAG:
        return f"{coarse} {fine}"
    return coarse or fine


def _in_order(nodes: Nodes) -> list[tuple[int, Annotation, list[int]]]:
    """Terms, tokens that no term covers, and empty nodes: where each stands, and its tokens."""
    document = nodes.document
    placed = [(t[0], term, t) for term in document.terms if (t := nodes.tokens_of(term))]
    covered = {at for _, _, tokens in placed for at in tokens}
    placed += [(at, token, [at]) for at, token in enumerate(document.tokens) if at not in covered]
    keys = {word: (at, rank) for rank, (at, word, _) in enumerate(placed)}
    for empty in document.layer("empty_nodes"):
        anchor = nodes.index.get(empty.get("after"))
        if anchor is not None and (tokens := nodes.tokens_of(anchor)):
            keys[empty] = keys.get(anchor, (tokens[0], -1))
            placed.append((tokens[0], empty, []))
    return sorted(placed, key=lambda entry: keys[entry[1]])
