"""One tokenization from those that compete, or from the text where there is none."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from nafconv.model import Annotation, Document, Features, Span
from nafconv.report import Code
from nafconv.tagsets import LETTER_OF_UPOS, recognise

from .builder import Builder, Labelled, carried
from .extents import Bounds
from .graph import Label, Node
from .schemes import TOKENIZATIONS

OTHER_TOKEN = Code(
    "graf-other-token",
    "dropped",
    "token that a competing tokenization cuts differently",
    "To have that tokenization, convert its own annotation file, or one that rests on it.",
)
TOKEN_GAP = Code(
    "graf-token-gap",
    "repaired",
    "token whose regions have text between them made to include that text",
    "None. A token is one stretch of the text.",
)
TOKENS_DERIVED = Code(
    "graf-tokens-derived",
    "derived",
    "token cut from the text, since annotations need one and the GrAF has none there",
    "None, unless you need a linguistic tokenization.",
)


def add_tokens(builder: Builder) -> None:
    """Tokens, and a term for each, unless the document has them."""
    document = builder.document
    if document.tokens:
        return
    chooser = _Chooser(builder)
    for node, label in sorted(builder.unsorted("token"), key=_preference):
        chooser.offer(node, label)
    chooser.fill_gaps()
    terms = {}
    for bounds in sorted(chooser.features):
        token = document.add("token", region=bounds)
        terms[bounds] = document.add("term", Span([token.id or ""]))
        terms[bounds].features = chooser.features[bounds]
    for node, bounds in chooser.places.items():
        builder.made.setdefault(node, terms[bounds])
    _add_letters(document, list(terms.values()))


def _preference(pair: Labelled) -> tuple[int, str, int]:
    node, type = pair[0], pair[1].file.type
    rank = TOKENIZATIONS.index(type) if type in TOKENIZATIONS else len(TOKENIZATIONS)
    return rank, type, min((region.start for region in node.regions), default=0)


class _Chooser:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.text = builder, builder.document.text
        self.features: dict[Bounds, Features] = {}
        self.places: dict[Node, Bounds] = {}
        self._covered = bytearray(len(self.text))

    def offer(self, node: Node, label: Label) -> None:
        """Take a token if its place is free; if another has just that place, join the two."""
        extents = self.builder.extents
        start, end = bounds = extents.trimmed(extents.hull(node) or (0, 0))
        if start == end:
            return
        label.is_taken, form = True, self.text[start:end]
        copies = [name for name in ("string", "word") if label.features.get(name) == form]
        features = carried("term", label.features, *copies)
        if bounds in self.features:
            known = self.features[bounds]
            for name, value in features.items():
                if known.setdefault(name, value) != value:
                    known[f"graf:{label.file.type}.{name.removeprefix('graf:')}"] = value
        elif self._is_free(bounds):
            self._take(bounds, features)
        else:
            label.flag(self.builder.report, OTHER_TOKEN, "token", repr(form[:40]))
            return
        self.places[node] = bounds
        pieces = pairwise(extents.of(node))
        if any(self.text[before[1] : after[0]].strip() for before, after in pieces):
            label.flag(self.builder.report, TOKEN_GAP, "token.span", repr(form[:40]))

    def fill_gaps(self) -> None:
        """Cut tokens for regions that have none, and never across the edge of a region."""
        graph, text = self.builder.graph, self.text
        in_use = (node for node in graph.nodes if node.labels or node.parent)
        waiting = (node for node in in_use if not any(label.is_taken for label in node.labels))
        regions = {(r.start, r.end) for node in waiting for r in node.regions}
        if not self.features and graph.regions:
            regions = {(r.start, r.end) for r in graph.regions} | {(0, len(text))}
        bare = sorted(bounds for bounds in regions if self._is_free(bounds))
        cuts = {at for bounds in regions if bounds[0] < bounds[1] for at in bounds}
        reached = 0
        for start, end in bare:
            for bounds in _split(text, max(start, reached), end, cuts):
                self._take(bounds, {})
                detail = repr(text[bounds[0] : bounds[1]][:40])
                self.builder.report.add(TOKENS_DERIVED, "token", detail=detail)
            reached = max(reached, end)

    def _is_free(self, bounds: Bounds) -> bool:
        self.builder.extents.spend(max(bounds[1] - bounds[0], 0) // 1000)
        return self._covered.find(1, *bounds) < 0

    def _take(self, bounds: Bounds, features: Features) -> None:
        self.features[bounds] = features
        self._covered[bounds[0] : bounds[1]] = b"\1" * (bounds[1] - bounds[0])


def _split(text: str, start: int, end: int, cuts: set[int]) -> Iterator[Bounds]:
    """Runs of letters, digits and marks, and each other character alone."""
    for run in re.compile(r"\S+").finditer(text, max(start, 0), end):
        inner = range(run.start() + 1, run.end())
        stops = [at for at in inner if at in cuts or not _continues(text[at - 1], text[at])]
        yield from pairwise([run.start(), *stops, run.end()])


def _continues(before: str, character: str) -> bool:
    classes = unicodedata.category(before)[0], unicodedata.category(character)[0]
    return classes[1] == "M" or (classes[0] in "LNM" and classes[1] in "LN")


def _add_letters(document: Document, terms: list[Annotation]) -> None:
    """NAF tools read `pos`, where the source has only its own tag."""
    tag_sets = recognise(document)
    for term in terms:
        if term.get("morphofeat") and tag_sets.morphofeat:
            term["pos"] = LETTER_OF_UPOS.get(tag_sets.tags(term).upos, "O")
