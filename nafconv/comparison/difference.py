"""A difference, and how it is put into words."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from ..inventory import KINDS, is_hint
from ..model import Annotation, Document, Link, Span

Change = Literal["added", "removed", "changed"]
_SIGNS = {"added": "+", "removed": "-", "changed": "~"}
_LONGEST = 60


@dataclass(frozen=True, slots=True)
class Difference:
    change: Change
    subject: str
    """`kind`, `kind.feature`, `kind.span` or `document.feature`, as in a report."""
    where: str
    """The annotation, in words."""
    before: str | None = None
    after: str | None = None

    def __str__(self) -> str:
        start = f"{_SIGNS[self.change]} {self.where}"
        aspect = self.subject.partition(".")[2]
        if not aspect:
            return f"{start}: now {quote(self.after)}" if self.after else start
        values = " → ".join(quote(each) for each in (self.before, self.after) if each is not None)
        return f"{start}: {aspect} {values}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def quote(text: str) -> str:
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST - 20]} … {text[-17:]}"
    return "“" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + "”"


class Describer:
    """Names the annotations of one document by the words that they cover."""

    def __init__(self, document: Document) -> None:
        self.document, self.index = document, document.index()

    def name(self, annotation: Annotation, *, with_features: bool = False) -> str:
        words = [KINDS[annotation.kind].label, self._covered(annotation)]
        if with_features or not words[1]:
            features = [item for item in annotation.features.items() if not is_hint(item[0])]
            words += [f"{name}={quote(value)}" for name, value in features[:4] if name != "form"]
        anchor = self.index.get(annotation.target) if isinstance(annotation, Link) else annotation
        anchors = self.index.anchors(anchor) if anchor else []
        sentence = anchors[0].get("sent") if anchors else ""
        if place := ", ".join(filter(None, [annotation.id, sentence and f"sentence {sentence}"])):
            words.append(f"({place})")
        return " ".join(filter(None, words))

    def spans(self, spans: list[Span]) -> str:
        return " | ".join(map(self._span, spans))

    def end(self, id: str) -> str:
        """What an id stands for: its words, or failing that its label, value or the id itself."""
        found = self.index.get(id)
        if found is None:
            return id
        return (
            found.get("form") or self._text(found) or found.get("label") or found.get("value", id)
        )

    def _covered(self, annotation: Annotation) -> str:
        if isinstance(annotation, Link):
            return " → ".join(quote(self.end(id)) for id in (annotation.source, annotation.target))
        text = annotation.get("form") or self._text(annotation)
        return quote(text) if text else ""

    def _text(self, item: Annotation | Span) -> str:
        anchors = self.index.anchors(item)
        return " ".join(each.get("form") or self.document.text_of(each) for each in anchors)

    def _span(self, span: Span) -> str:
        def marked(words: str, features: dict[str, str]) -> str:
            marks = [f"{name}={value}" for name, value in features.items() if not is_hint(name)]
            return f"{words}[{', '.join(marks)}]" if marks else words

        words = (marked(self.end(id), span.marks.get(id, {})) for id in span.targets)
        return marked(" ".join(words), span.features)
