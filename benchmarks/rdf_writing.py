"""Time nafconv's Turtle writer against rdflib, on the same triples.

python benchmarks/rdf_writing.py FILE
"""

import io
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from rdflib import Graph

import nafconv
from nafconv.formats.rdf import to_graph


class Times(NamedTuple):
    """In seconds of processor time."""

    nafconv: float
    rdflib: float


def measure(path: str, repeats: int = 3) -> Times:
    """The best of some runs. nafconv's time includes its mapping; rdflib is handed the triples."""
    document = nafconv.read(path)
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

    return Times(_best(with_nafconv, repeats), _best(with_rdflib, repeats))


def _best(work: Callable[[], None], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    ours, theirs = measure(sys.argv[1])
    print(f"nafconv {ours:.2f} s, rdflib {theirs:.2f} s: {theirs / ours:.1f} times as fast")
