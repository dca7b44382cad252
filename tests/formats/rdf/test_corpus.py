"""Real files, through other people's parsers and a SPARQL engine."""

import re
from collections import Counter

import pytest
import rdflib
from lxml import etree

import nafconv
from nafconv.formats.rdf import to_graph
from nafconv.formats.rdf.vocabulary import CLASSES
from tests.formats.rdf.helpers import (
    NC,
    SYNTAXES,
    ask,
    assert_complete,
    harbour,
    in_rdflib,
    quads,
    store_of,
    written,
)
from tests.formats.rdf.ontologies import undefined
from tests.support import MALFORMED_KAF, corpus, shared

XML_FILES = [name for name in corpus("kaf/*", "naf/*") if not name.endswith(MALFORMED_KAF)]
SAMPLE = corpus(
    "kaf/opener-project-kaf__example.kaf",
    "kaf/opener-project-ned__input-es.kaf",
    "kaf/opener-project-brat-*-with-constituents.kaf",
    "kaf/cltl-TripleEvaluation__Armada_Hotel_EN.txt.4.kaf",
    "naf/newsreader-NAF__naf_example.xml",
    "naf/cltl-vu-rm-pip3__test.opin.naf",
    "naf/DeNederlandscheBank-nafigator__test1_tabel.naf.xml",
)
COUNTED = corpus("naf/*78496_Airbus*accident.naf", "kaf/*KafKybot__bus-accident.ont.dep.kaf")
FOLLOWED_BACK = 12_000
"""Graphs of more triples than this take too long to turn back into a document."""

ANCHORS = """
    SELECT ?same (COUNT(*) AS ?strings) {
        ?string nif:anchorOf ?anchor ; nif:beginIndex ?start ; nif:endIndex ?end ;
            nif:referenceContext/nif:isString ?text .
        BIND (SUBSTR(?text, ?start + 1, ?end - ?start) = ?anchor AS ?same)
    } GROUP BY ?same
"""
# fmt: off
ELEMENTS = {
    "wf": "token", "term": "term", "dep": "dependency", "chunk": "chunk", "nt": "nonterminal",
    "edge": "tree_edge", "coref": "coreference", "opinion": "opinion", "timex3": "time_expression",
    "tlink": "temporal_link", "clink": "causal_link", "factVal": "factuality_value",
    "lp": "processor", "topic": "topic",
}
# fmt: on


@pytest.mark.parametrize("name", XML_FILES + corpus("conllu/*Arabic*"))
def test_file_parses_strictly_and_holds_all_of_the_document(name):
    document = nafconv.read(shared(name))
    data = written(document)
    statements = quads(data)
    for value, datatype in set(re.findall(r'"([^"\\\n]*)"\^\^xsd:(\w+)', data.decode())):
        assert not rdflib.Literal(value, datatype=rdflib.XSD[datatype]).ill_typed
    if len(statements) < FOLLOWED_BACK:
        assert len(set(statements)) == len(statements)
        assert_complete(document, statements)
        assert not undefined(statements)


@pytest.mark.parametrize("name", [None, *SAMPLE])
def test_all_syntaxes_and_the_graph_have_the_same_triples(name):
    document = nafconv.read(shared(name)) if name else harbour()
    expected = set(to_graph(document))
    strictly = {quad.triple for quad in quads(written(document))}
    assert len(strictly) == len(expected)
    for syntax in SYNTAXES:
        data = written(document, syntax)
        assert in_rdflib(data, syntax) == expected, syntax
        assert {quad.triple for quad in quads(data, syntax)} == strictly, syntax


@pytest.mark.parametrize("name", COUNTED + SAMPLE)
def test_sparql_finds_each_anchor_in_the_text_and_every_item(name):
    document = nafconv.read(shared(name))
    store = store_of(document)
    [(anchors,)] = ask(store, "SELECT (COUNT(*) AS ?n) { ?string nif:anchorOf ?anchor }")
    assert ask(store, ANCHORS) == [("true", anchors)]

    rows = ask(store, "SELECT ?class (COUNT(*) AS ?n) { ?item a ?class } GROUP BY ?class")
    by_class = Counter({type.replace(NC, "nc:"): int(count) for type, count in rows})
    found = Counter({kind: by_class[type] for kind, type in CLASSES.items()})
    assert found == Counter(item.kind for item in document.walk())
    in_file = Counter(element.tag for element in etree.parse(shared(name)).iter())
    assert {tag: found[kind] for tag, kind in ELEMENTS.items()} == {
        tag: in_file[tag] for tag in ELEMENTS
    }
