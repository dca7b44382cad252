"""One document from the annotated pieces of a text."""

from collections import Counter
from itertools import pairwise

from ..inventory import is_hint
from ..model import Annotation, Document, flatten
from ..repair.ids import redirect
from ..report import Code
from .splitting import BLANK_LINE

PIECE_FEATURE = Code(
    "piece-feature",
    "dropped",
    "the engine said something else of a later piece of a long text than of the first",
    "Split the text into documents of their own.",
)


def join(pieces: list[Document]) -> Document:
    """The pieces are used up. Ids, offsets, sentences and paragraphs run on through them."""
    whole = pieces[0] if len(pieces) == 1 else _joined(pieces)
    tokens = whole.layers.get("tokens", [])
    if len(pieces) > 1 or not all("para" in token for token in tokens):
        _number_paragraphs(tokens, whole.text)
    return whole


def _joined(pieces: list[Document]) -> Document:
    first = pieces[0]
    whole = Document("".join(piece.text for piece in pieces), first.language, dict(first.features))
    counters: Counter[str] = Counter()
    offset = 0
    for piece in pieces:
        annotations = flatten(piece.layers.values())
        _renumber_ids(annotations, counters)
        _shift(annotations, offset, int(whole.tokens[-1]["sent"]) if whole.tokens else 0)
        for topic in piece.layers.get("topics", ()):
            topic.features.setdefault("source", f"characters {offset}-{offset + len(piece.text)}")
        _append(whole, piece)
        offset += len(piece.text)
    _renumber_sentence_ids(whole)
    return whole


def _renumber_ids(annotations: list[Annotation], counters: Counter[str]) -> None:
    renamed = {}
    for annotation in annotations:
        if annotation.id is not None:
            prefix = annotation.id.rstrip("0123456789")
            counters[prefix] += 1
            renamed[annotation.id] = annotation.id = f"{prefix}{counters[prefix]}"
    for annotation in annotations:
        redirect(annotation, lambda id, _: renamed.get(id, id))


def _shift(annotations: list[Annotation], offset: int, sentences: int) -> None:
    for annotation in annotations:
        if annotation.start is not None and annotation.end is not None:
            annotation.start += offset
            annotation.end += offset
        if annotation.kind == "token":
            annotation["sent"] = str(int(annotation["sent"]) + sentences)


def _append(whole: Document, piece: Document) -> None:
    described = {(each.kind, each.get("layer")) for each in whole.layer("header")}
    for name, layer in piece.layers.items():
        if name == "header":
            layer = [each for each in layer if (each.kind, each.get("layer")) not in described]
        whole.layer(name).extend(layer)
    whole.report.extend(piece.report)
    for name, value in piece.features.items():
        if not is_hint(name) and whole.features.setdefault(name, value) != value:
            whole.report.add(PIECE_FEATURE, f"document.{name}")


def _renumber_sentence_ids(document: Document) -> None:
    """An engine that counts sentences starts again in each piece."""
    sentences = [s for s in document.layers.get("sentences", ()) if s.get("sent_id").isdecimal()]
    for previous, sentence in pairwise(sentences):
        sentence["sent_id"] = str(max(int(sentence["sent_id"]), int(previous["sent_id"]) + 1))


def _number_paragraphs(tokens: list[Annotation], text: str) -> None:
    number, reached = 0, 0
    for token in tokens:
        if not number or BLANK_LINE.search(text, reached, token.start or 0):
            number += 1
        token["para"], reached = str(number), token.end or 0
