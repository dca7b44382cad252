"""What the readers of all schemes share: the graph, the document, and the way between them."""

from collections import defaultdict
from functools import cached_property
from math import inf

from nafconv.inventory import KINDS
from nafconv.model import Annotation, Document, Features, Span
from nafconv.report import Code, Report

from .extents import Bounds, Extents, Words
from .graph import Graph, Label, Node
from .schemes import FEATURES, role_of

REGION_WIDENED = Code(
    "graf-region-widened",
    "repaired",
    "annotation that starts or ends inside a token widened to whole tokens",
    "None: `graf:anchors` keeps its offsets. Its own file, read alone, has its own tokens.",
)

Labelled = tuple[Node, Label]

_STEPS_AN_ANNOTATION = 10


class Builder:
    def __init__(
        self, graph: Graph, document: Document, made: dict[Node, Annotation], report: Report
    ) -> None:
        self.graph, self.document, self.report = graph, document, report
        self.made = made
        """The annotation that each node became."""
        self.extents = Extents(document.text)
        self._by_role: dict[str, list[Labelled]] = defaultdict(list)
        for node, label in graph.free_labels():
            self._by_role[role_of(label)].append((node, label))

    @cached_property
    def words(self) -> Words:
        """Not to be used before the tokens are made."""
        return Words(self.document, self.extents)

    def having(self, *roles: str) -> list[Labelled]:
        """The labels in these roles that are not taken yet, in the text's order."""
        found = (pair for role in roles for pair in self._by_role[role])
        return self.in_text_order([pair for pair in found if not pair[1].is_taken])

    def unsorted(self, role: str) -> list[Labelled]:
        return self._by_role[role]

    def in_text_order(self, pairs: list[Labelled]) -> list[Labelled]:
        def place(pair: Labelled) -> tuple[float, int]:
            start, end = self.extents.hull(pair[0]) or (inf, 0)
            return start, -end

        return sorted(pairs, key=place)

    def covers_tokens(self, node: Node) -> bool:
        return bool(self.words.under(self.extents.of(node))[0])

    def add(
        self,
        kind: str,
        node: Node,
        label: Label,
        features: Features | None = None,
        *,
        parent: Annotation | None = None,
        regions: list[Bounds] | None = None,
    ) -> Annotation:
        """The annotation for a label, over what its node covers. `features` are in our names."""
        features = carried(kind, label.features) if features is None else features
        self.extents.spend(_STEPS_AN_ANNOTATION)
        annotation = self.document.add(kind, parent=parent, features=features)
        label.is_taken = True
        self.made.setdefault(node, annotation)
        if KINDS[kind].spans:
            self.cover(annotation, label, self.extents.of(node) if regions is None else regions)
        return annotation

    def cover(self, annotation: Annotation, label: Label, regions: list[Bounds]) -> None:
        """Give it a span. Offsets that the span does not tell are kept in a feature."""
        numbers, is_exact = self.words.under(regions)
        if numbers:
            on_tokens = KINDS[annotation.kind].spans[0] == "token"
            ids = self.words.token_ids if on_tokens else self.words.term_ids
            annotation.spans.append(Span(ids(numbers)))
        if regions and not (numbers and is_exact):
            annotation["graf:anchors"] = " ".join(f"{start} {end}" for start, end in regions)
        if not is_exact:
            label.flag(self.report, REGION_WIDENED, f"{annotation.kind}.span", label.name)

    def refer(self, owner: Annotation, resource: str, reference: str, **more: str) -> None:
        features = {"resource": resource, "reference": reference, **more}
        owner.children.append(Annotation("external_ref", None, features))


def carried(kind: str, features: Features, *used: str) -> Features:
    """Features under the inventory's names, or else as `graf:name`. `used` are left out."""
    names, result = FEATURES.get(kind, {}), {}
    for name, value in features.items():
        if name not in used:
            is_known = name in names and names[name] not in result
            result[names[name] if is_known else f"graf:{name}"] = value
    return result
