"""What the columns hold, and the count of what they do not."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

from nafconv.loss import NO_PLACE, report_losses
from nafconv.model import Annotation
from nafconv.report import Code, Report
from nafconv.tagsets import LETTER_OF_UPOS
from nafconv.words import Sentence, Word, WordView

from .columns import annotation_of

HOLDS = {
    "tokens": "partial",
    "sentences": "partial",
    "terms": "partial",
    "empty_nodes": "native",
    "dependencies": "partial",
    "enhanced_dependencies": "native",
    "entities": "partial",
    "coreferences": "partial",
}

TAGS_MOVED = Code(
    "tags-to-columns",
    "derived",
    "`pos` and `morphofeat` became UPOS, XPOS and FEATS",
    "Nothing is needed.",
)
EMPTY_VALUE = Code(
    "empty-value",
    "derived",
    "an empty value became `_`, which means no value",
    "Nothing is needed.",
)
RENUMBERED = Code(
    "numbered-in-order",
    "derived",
    "sentences and paragraphs are numbered from 1, in order",
    "Nothing is needed.",
)
TEXT_FROM_FORMS = Code(
    "text-from-forms",
    "dropped",
    "a token is not the text at its offsets, or overlaps another, so the text follows the forms",
    "Mend the offsets, or choose a target that keeps the text apart, such as NAF.",
)

_UD_TAGS = ("form", "lemma", "upos", "xpos", "feats", "conllu:*")
_HELD = {
    "document": ("text", "conllu:*"),
    "token": ("form", "sent", "para", "conllu:*"),
    "sentence": ("sent_id", "comments"),
    "term": (*_UD_TAGS, "pos", "morphofeat"),
    "empty_node": (*_UD_TAGS, "after"),
    "dependency": ("rfunc",),
    "enhanced_dependency": ("rfunc",),
    "entity": ("type",),
    "coreference": ("type", "conllu:*", "span"),
}


def count_losses(view: WordView, report: Report) -> None:
    """Report all that the sentences of the view lack, before anything changes them."""
    document = view.document
    report_losses(document, _HELD if view.sentences else {"document": ("conllu:*",)}, report)
    _check_tokens(document.text, view.sentences, report)
    _check_empty_values(view, report)
    for word in view.first_words.values():
        term = word.term
        if term is not None and ("pos" in term.features or "morphofeat" in term.features):
            for code, feature in _tag_changes(word, term):
                report.add(code, f"term.{feature}", term.id, term.line)


def _check_tokens(text: str, sentences: list[Sentence], report: Report) -> None:
    paragraphs, reached = 0, 0
    has_paragraphs = any(t.starts_paragraph for sentence in sentences for t in sentence.tokens)
    paragraph = None
    for number, sentence in enumerate(sentences, 1):
        sent = str(number)
        for token in sentence.tokens:
            annotation = token.annotation
            assert annotation is not None
            if token.start < reached or text[token.start : token.end] != token.form:
                report.add(TEXT_FROM_FORMS, "token", annotation.id, annotation.line)
                report.add(TEXT_FROM_FORMS, "document.text", annotation.id, annotation.line)
            reached = token.end
            if (
                len(token.words) == 1
                and (term := annotation_of(token.words[0]))
                and "form" in term.features
            ):
                report.add(NO_PLACE, "term.form", term.id, term.line)
            if has_paragraphs and (token.starts_paragraph or not paragraphs):
                paragraphs += 1
                paragraph = str(paragraphs)
            if annotation.features.get("sent") != sent:
                report.add(RENUMBERED, "token.sent", annotation.id, annotation.line)
            if annotation.features.get("para") != paragraph:
                report.add(RENUMBERED, "token.para", annotation.id, annotation.line)


def _check_empty_values(view: WordView, report: Report) -> None:
    for layer in [layer for layer in HOLDS if layer != "tokens"]:
        annotations = view.document.layers.get(layer, [])
        if not all(chain.from_iterable(map(dict.values, map(attrgetter("features"), annotations)))):
            for item in annotations:
                for name, value in item.features.items():
                    if not value and name in _HELD.get(item.kind, ()):
                        report.add(EMPTY_VALUE, f"{item.kind}.{name}", item.id, item.line)


def _tag_changes(word: Word, term: Annotation) -> Iterator[tuple[Code, str]]:
    if "pos" in term:
        kept = (word.upos, word.xpos, LETTER_OF_UPOS.get(word.upos), word.upos == "PRON" and "Q")
        yield TAGS_MOVED if term["pos"] in kept else NO_PLACE, "pos"
    if "morphofeat" in term:
        kept = (word.xpos, word.feats, f"{word.xpos}__{word.feats}", "_")
        yield TAGS_MOVED if term["morphofeat"] in kept else NO_PLACE, "morphofeat"
    for feature, value in (("upos", word.upos), ("xpos", word.xpos), ("feats", word.feats)):
        if value != term.get(feature):
            yield TAGS_MOVED, feature
