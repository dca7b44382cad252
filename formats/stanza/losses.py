"""What a Stanza document holds, and the count of what it does not."""

from nafconv.loss import NO_PLACE, report_losses
from nafconv.report import Code, Report
from nafconv.tagsets import LETTER_OF_UPOS
from nafconv.words import MISC, Sentence, Token, Word, WordView
from nafconv.words.rows import BARE_DEPREL, BARE_HEAD, RAW_DEPS

from .entities import MULTI_NER, ODD_TAG
from .entries import EXTRAS
from .spans import SPAN_RESPELT

HOLDS = {
    "tokens": "partial",
    "sentences": "native",
    "terms": "partial",
    "empty_nodes": "native",
    "dependencies": "partial",
    "enhanced_dependencies": "native",
    "constituency": "partial",
    "entities": "partial",
    "coreferences": "partial",
    "opinions": "partial",
}

TAGS_MOVED = Code(
    "stanza-tags-moved",
    "derived",
    "`pos` and `morphofeat` became `upos`, `xpos` and `feats`",
    "Nothing is needed.",
)
RENUMBERED = Code(
    "stanza-renumbered",
    "derived",
    "sentences and paragraphs will be numbered from 1, the latter at blank lines and `# newpar`",
    "Nothing is needed.",
)

_WORD = ("form", "lemma", "upos", "xpos", "feats", MISC, RAW_DEPS, *EXTRAS.values())
_HELD = {
    "document": ("text", "language"),
    "token": ("form", "sent", "para", MISC, MULTI_NER, ODD_TAG, *EXTRAS.values()),
    "sentence": ("sent_id", "comments", "sentiment"),
    "term": (*_WORD, "pos", "morphofeat", BARE_HEAD, BARE_DEPREL),
    "empty_node": (*_WORD, "after"),
    "dependency": ("rfunc",),
    "enhanced_dependency": ("rfunc",),
    "tree": (),
    "nonterminal": ("label",),
    "terminal": (),
    "tree_edge": (),
    "entity": ("type",),
    "coreference": ("span",),
    "opinion": (),
    "opinion_expression": ("polarity",),
}


def count_losses(view: WordView, report: Report) -> None:
    """Report what has no field in Stanza. Each layer's writer reports what does not fit there."""
    report_losses(view.document, _HELD, report)
    for word in view.first_words.values():
        _count_tags(word, report)
    for sentence in view.sentences:
        _check_sentence(sentence, report)
    for annotation in view.document.walk():
        if "" in annotation.features.values():
            for name in _HELD.get(annotation.kind, ()):
                if annotation.features.get(name) == "" and name != BARE_DEPREL:
                    report.add(NO_PLACE, f"{annotation.kind}.{name}", annotation.id, detail="empty")


def _check_sentence(sentence: Sentence, report: Report) -> None:
    """A sentence reads back with an annotation over all its tokens, if there is anything to say."""
    is_enhanced = sentence.empty_nodes or any(word.deps for word in sentence.words)
    if (annotation := sentence.annotation) is None:
        if is_enhanced:
            report.add(SPAN_RESPELT, "sentence")
        return
    says_something = is_enhanced or any(map(annotation.get, _HELD["sentence"]))
    ids = [token.annotation.id for token in sentence.tokens if token.annotation]
    if not says_something or [span.targets for span in annotation.spans] != [ids]:
        report.add(SPAN_RESPELT, "sentence", annotation.id, annotation.line)
        # Roots of the enhanced graph hang from the sentence, and empty nodes may follow it.
        for word in (*sentence.words, *sentence.empty_nodes) if is_enhanced else ():
            if word.deps:
                report.add(SPAN_RESPELT, "enhanced_dependency", count=word.deps.count("|") + 1)
        if sentence.empty_nodes:
            report.add(SPAN_RESPELT, "empty_node", count=len(sentence.empty_nodes))


def _count_tags(word: Word, report: Report) -> None:
    term = word.term
    if term is None or not ("pos" in term or "morphofeat" in term):
        return
    recoverable = {
        "pos": (word.upos, word.xpos, LETTER_OF_UPOS.get(word.upos), word.upos == "PRON" and "Q"),
        "morphofeat": (word.xpos, word.feats, f"{word.xpos}__{word.feats}", "_"),
    }
    for name, values in recoverable.items():
        if name in term:
            code = TAGS_MOVED if term[name] in values else NO_PLACE
            report.add(code, f"term.{name}", term.id, term.line)
    for name in ("upos", "xpos", "feats"):
        if getattr(word, name) != term.get(name):
            report.add(TAGS_MOVED, f"term.{name}", term.id, term.line)


def count_renumbering(sentences: list[Sentence], breaks: set[Token], report: Report) -> None:
    """`breaks` has the tokens that will start a paragraph when they are read."""
    paragraph = 0
    for number, sentence in enumerate(sentences, 1):
        for token in sentence.tokens:
            assert token.annotation is not None
            paragraph += token in breaks
            for name, value in (("sent", number), ("para", paragraph)):
                if token.annotation.get(name) != str(value):
                    report.add(RENUMBERED, f"token.{name}", token.annotation.id)
