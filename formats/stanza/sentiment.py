"""Sentence sentiment, as an opinion whose expression is the whole sentence."""

from nafconv.loss import NO_PLACE
from nafconv.model import Annotation, Document
from nafconv.report import Code, Report
from nafconv.words import Sentence, WordView

from .comments import is_sentiment
from .spans import check_span, span_of

SENTIMENT_MOVED = Code(
    "stanza-sentiment-moved",
    "derived",
    "a sentence's sentiment class and an opinion over that sentence are one thing in Stanza",
    "Nothing is needed.",
)

_POLARITIES = {"0": "negative", "1": "neutral", "2": "positive"}
_CLASSES = {polarity: number for number, polarity in _POLARITIES.items()}


def are_polarities(classes: dict[int, str]) -> bool:
    """False for a model with other classes than Stanza's usual three, whose meaning is unknown."""
    return all(each in _POLARITIES for each in classes.values())


def add_opinions(document: Document, sentences: list[Sentence], classes: dict[int, str]) -> None:
    for number, (place, each) in enumerate(classes.items(), 1):
        span = span_of(sentences[place].words)
        expression = Annotation("opinion_expression", None, {"polarity": _POLARITIES[each]}, [span])
        document.layer("opinions").append(
            Annotation("opinion", f"o{number}", children=[expression])
        )


def classes_of(view: WordView, report: Report) -> dict[int, str]:
    """The sentiment of each sentence that has one."""
    classes = _from_opinions(view, report)
    from_opinions = len(classes)
    for place, sentence in enumerate(view.sentences):
        if (annotation := sentence.annotation) is not None and "sentiment" in annotation:
            if place not in classes and is_sentiment(annotation["sentiment"]):
                classes[place] = annotation["sentiment"]
            else:
                report.add(NO_PLACE, "sentence.sentiment", annotation.id, annotation.line)
                report.add(SENTIMENT_MOVED, "sentence", annotation.id, annotation.line)
    if moved := len(classes) - from_opinions if are_polarities(classes) else from_opinions:
        for subject in ("sentence", "opinion"):
            report.add(SENTIMENT_MOVED, subject, count=moved)
    return classes


def _from_opinions(view: WordView, report: Report) -> dict[int, str]:
    classes: dict[int, str] = {}
    for opinion in view.document.layers.get("opinions", ()):
        expression = next(iter(opinion.children), opinion)
        words = view.words_of(expression)
        if (
            [child.kind for child in opinion.children] == ["opinion_expression"]
            and len(expression.spans) == 1
            and expression.get("polarity") in _CLASSES
            and words
            and words[0].sentence not in classes
            and words == view.sentences[words[0].sentence].words
        ):
            classes[words[0].sentence] = _CLASSES[expression["polarity"]]
            for owner in (opinion, expression):
                check_span(view, owner, expression.spans[0], words, report)
        else:
            report.add(NO_PLACE, "opinion", opinion.id, opinion.line)
    return classes
