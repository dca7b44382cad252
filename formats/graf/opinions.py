"""MPQA opinions, whose parts name each other in feature values."""

from collections import defaultdict

from nafconv.model import Annotation

from .builder import Builder, Labelled, carried
from .graph import Label
from .schemes import POLARITIES


def add_opinions(builder: Builder) -> None:
    """An opinion for each subjective expression and each attitude that has words."""
    expressions = builder.having("subjective")
    named: dict[tuple[str, str], Labelled] = {}
    for node, label in (*builder.having("opinion part"), *expressions):
        named.setdefault((label.name, label.features.get("id", "")), (node, label))

    def linked(label: Label, sort: str) -> list[Labelled]:
        ids = _listed(label, f"{sort}-link")
        return [named[sort, id] for id in ids if (sort, id) in named]

    # An attitude has no source of its own: it is that of the expression that links to it.
    sources: dict[Label, list[str]] = defaultdict(list)
    for _, label in expressions:
        for each in (label, *(attitude for _, attitude in linked(label, "attitude"))):
            sources[each] = sources[each] or _listed(label, "nested-source")

    for node, label in expressions:
        if not builder.covers_tokens(node):
            continue
        opinion = builder.document.add("opinion")
        for source in sources[label][-1:]:
            _add_holder(builder, opinion, source, named.get(("agent", source)))
        attitudes = [label, *(attitude for _, attitude in linked(label, "attitude"))]
        for target in dict.fromkeys(pair for each in attitudes for pair in linked(each, "target")):
            builder.add("opinion_target", *target, parent=opinion)
        expression = builder.add("opinion_expression", node, label, parent=opinion)
        expression["subjectivity"] = label.name
        if polarity := POLARITIES.get(label.features.get("attitude-type", "").rpartition("-")[2]):
            expression.features.setdefault("polarity", polarity)


def _add_holder(builder: Builder, opinion: Annotation, name: str, agent: Labelled | None) -> None:
    """The writer, `w`, is a holder without words."""
    if agent is None:
        builder.document.add("opinion_holder", parent=opinion, type=name)
    else:
        features = {"type": name, **carried("opinion_holder", agent[1].features, "id")}
        builder.add("opinion_holder", *agent, features, parent=opinion)


def _listed(label: Label, feature: str) -> list[str]:
    return [name for piece in label.features.get(feature, "").split(",") if (name := piece.strip())]
