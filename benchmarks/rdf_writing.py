"""nafconv's Turtle writer against rdflib, on the same triples."""

import io

from rdflib import Graph

import nafconv
from nafconv.formats.rdf import to_graph

from .setting import Sample, Setting
from .tables import Table, Target, seconds
from .timing import median_times

_TARGET = Target("at least", 10)


def measure(setting: Setting) -> Table:
    header = ["input", "triples", "nafconv", "rdflib", "speed-up", str(_TARGET)]
    row = _compare(setting.rich_naf(), setting.sizes.repeats)
    return Table("Writing Turtle", "Processor time.", header, [row])


def _compare(sample: Sample, repeats: int) -> list[str]:
    """nafconv's time includes its mapping; rdflib is handed the triples."""
    document = nafconv.read(sample.path)
    model = to_graph(document)
    triples, prefixes = list(model), list(model.namespaces())
    del model

    def with_nafconv() -> None:
        nafconv.write(document, io.BytesIO(), "rdf", rdf_syntax="ttl")

    def with_rdflib() -> None:
        graph = Graph(bind_namespaces="none")
        for prefix, namespace in prefixes:
            graph.bind(prefix, namespace)
        for triple in triples:
            graph.add(triple)
        graph.serialize(io.BytesIO(), format="turtle")

    times = median_times([with_nafconv, with_rdflib], repeats)
    gain = times[1] / times[0]
    count = f"{len(triples):,}"
    return [sample.name, count, *map(seconds, times), f"{gain:.1f}", _TARGET.verdict(gain)]
