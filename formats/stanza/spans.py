"""Between spans of the model and runs of words."""

from collections.abc import Iterable

from nafconv.model import Annotation, Span
from nafconv.report import Code, Report
from nafconv.words import Word, WordView

SPAN_RESPELT = Code(
    "stanza-span-respelt",
    "derived",
    "a span will read back as just its words, in the text's order",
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


def check_span(
    view: WordView, owner: Annotation, span: Span, words: list[Word], report: Report
) -> None:
    """Report a span that will not read back as it is now, and so neither will its `owner`."""
    if (
        span_of(words).targets != span.targets
        or not view.unsettled.isdisjoint(span.targets)
        or any(not word.term or word.part_of for word in words)
    ):
        report.add(SPAN_RESPELT, owner.kind, owner.id, owner.line)
