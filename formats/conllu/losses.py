"""What the columns hold, and the count of what they do not."""

from collections.abc import Iterator
from itertools import chain

from nafconv.loss import NO_PLACE, Held, Present, report_losses
from nafconv.model import Annotation, Document
from nafconv.report import Code, Report
from nafconv.tagsets import LETTER_OF_UPOS
from nafconv.words import BARE_DEPREL, MISC, RAW_DEPS, Sentence, Word, WordView

from . import columns
from .columns import STANDARD, UNUSED_BY_EMPTY_NODE, UNUSED_BY_RANGE, annotation_of, feature_of
from .coreference import EID, FIELDS
from .language import is_writable
from .reader import LAST_COMMENTS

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
    "an empty or missing value became `_`, which means no value",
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

_UD_TAGS = ("form", "lemma", "upos", "xpos", "feats")
_BLANKS = frozenset({"", "_"})


def count_losses(view: WordView, report: Report) -> Present:
    """Report all that the sentences of the view lack, before anything changes them."""
    document, sentences = view.document, view.sentences
    held = _held(document, bool(sentences))
    present = report_losses(document, held, report)
    _check_tokens(document.text, sentences, report)
    _check_blank_values(document, held, report)
    if any(name.startswith("conllu:") for name in present.get("token", ())):
        _check_token_cells(sentences, held, report)
    names = present.get("term", set())
    if "form" in names:
        _check_forms(sentences, report)
    if not names.isdisjoint(("pos", "morphofeat", BARE_DEPREL)):
        _check_terms(view, report)
    return present


def _held(document: Document, has_words: bool) -> Held:
    own = [LAST_COMMENTS] + [columns.DECLARATION] * bool(columns.declaration_of(document))
    if not has_words:
        return {"document": own}
    own += ["text", FIELDS] + ["language"] * is_writable(document.language)
    cells = {MISC, *map(feature_of, columns.extra_columns(columns.columns_of(document)))}
    return {
        "document": own,
        "token": {"form", "sent", "para", *cells, *_odd_cells(UNUSED_BY_RANGE)},
        "sentence": ("sent_id", "comments"),
        "term": {*_UD_TAGS, *cells, RAW_DEPS, BARE_DEPREL, "pos", "morphofeat"},
        "empty_node": {*_UD_TAGS, *cells, RAW_DEPS, "after", *_odd_cells(UNUSED_BY_EMPTY_NODE)},
        "dependency": ("rfunc",),
        "enhanced_dependency": ("rfunc",),
        "entity": ("type",),
        "coreference": ("type", EID, "span"),
    }


def _odd_cells(places: range) -> list[str]:
    return [feature_of(STANDARD[at]) for at in places]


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
            if has_paragraphs and (token.starts_paragraph or not paragraphs):
                paragraphs += 1
                paragraph = str(paragraphs)
            if annotation.features.get("sent") != sent:
                report.add(RENUMBERED, "token.sent", annotation.id, annotation.line)
            if annotation.features.get("para") != paragraph:
                report.add(RENUMBERED, "token.para", annotation.id, annotation.line)


def _check_token_cells(sentences: list[Sentence], held: Held, report: Report) -> None:
    """Only a multiword token has a row of its own. A later token of a term has just its MISC."""
    cells = {name for name in held["token"] if name.startswith("conllu:")}
    for token in [token for sentence in sentences for token in sentence.tokens]:
        annotation = token.annotation
        if annotation and len(token.words) == 1 and not cells.isdisjoint(annotation.features):
            for name in annotation.features:
                if name in cells and not (name == MISC and token.words[0].part_of):
                    report.add(NO_PLACE, f"token.{name}", annotation.id, annotation.line)


def _check_forms(sentences: list[Sentence], report: Report) -> None:
    """A word that is a whole token has the token's form."""
    named = [
        token.words[0]
        for sentence in sentences
        for token in sentence.tokens
        if (term := token.words[0].term) and "form" in term.features and len(token.words) == 1
    ]
    for term in filter(None, map(annotation_of, named)):
        report.add(NO_PLACE, "term.form", term.id, term.line)


def _check_blank_values(document: Document, held: Held, report: Report) -> None:
    for layer in HOLDS:
        annotations = document.layers.get(layer, [])
        if layer.endswith("dependencies"):
            for link in [link for link in annotations if not link.features.get("rfunc")]:
                report.add(EMPTY_VALUE, f"{link.kind}.rfunc", link.id, link.line)
        elif not _BLANKS.isdisjoint(chain(*[item.features.values() for item in annotations])):
            for item in [a for a in annotations if not _BLANKS.isdisjoint(a.features.values())]:
                for name, value in item.features.items():
                    if _is_blank(name, value) and name in held.get(item.kind, ()):
                        report.add(EMPTY_VALUE, f"{item.kind}.{name}", item.id, item.line)


def _is_blank(name: str, value: str) -> bool:
    """A literal `_` comes back from the columns that have an `Exact` item."""
    if name == BARE_DEPREL:
        return False
    return value in _BLANKS if name.startswith("conllu:") else not value


def _check_terms(view: WordView, report: Report) -> None:
    for word in view.first_words.values():
        term = word.term
        if term is None or term.kind != "term":
            continue
        if "pos" in term.features or "morphofeat" in term.features:
            for code, feature in _tag_changes(word, term):
                report.add(code, f"term.{feature}", term.id, term.line)
        label = term.features.get(BARE_DEPREL)
        if label is not None and (word.head or label != word.deprel):
            report.add(NO_PLACE, f"term.{BARE_DEPREL}", term.id, term.line)
        elif label == ("root" if word.head == 0 else ""):
            report.add(TAGS_MOVED, f"term.{BARE_DEPREL}", term.id, term.line)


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
