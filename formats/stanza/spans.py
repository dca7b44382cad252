"""Between spans of the model and runs of words."""

from collections.abc import Iterable

from nafconv.model import Annotation, Span
from nafconv.report import Code, Report
from nafconv.words import Word

SPAN_RESPELT = Code(
    "stanza-span-respelt",
    "derived",
    "a span now lists a term for each of its words, in the text's order",
    "Nothing is needed.",
)


def span_of(words: Iterable[Word]) -> Span:
    return Span(list(dict.fromkeys(word.term.id or "" for word in words if word.term)))


def is_empty_word(word: Word) -> bool:
    return "." in word.id


def is_run(words: list[Word]) -> bool:
    """Whether these are neighbours in one sentence, and none is an empty word."""
    if not words or words[0].sentence != words[-1].sentence or any(map(is_empty_word, words)):
        return False
    return int(words[-1].id) - int(words[0].id) + 1 == len(words)


def check_span(owner: Annotation, span: Span, words: list[Word], report: Report) -> None:
    """Report a span that will not read back as it is now."""
    if span_of(words).targets != span.targets or any(not w.term or w.part_of for w in words):
        report.add(SPAN_RESPELT, owner.kind, owner.id, owner.line)
