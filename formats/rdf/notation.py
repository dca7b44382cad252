"""RDF terms, held as the text that Turtle would write for them.

A term is a prefixed name (`nif:Word`, or `:t1` within the document), an `<iri>`, a quoted literal
with or without `^^datatype`, or a bare number. Writing Turtle is then only a matter of joining
them, and the other syntaxes take them apart with `expand` and `split_literal`.
"""

import json
from collections.abc import Collection, Iterable
from json.encoder import encode_basestring
from typing import NamedTuple

PREFIXES = {
    "nc": "urn:nafconv:vocabulary#",
    "nif": "http://persistence.uni-leipzig.org/nlp2rdf/ontologies/nif-core#",
    "itsrdf": "http://www.w3.org/2005/11/its/rdf#",
    "olia": "http://purl.org/olia/olia.owl#",
    "powla": "http://purl.org/powla/powla.owl#",
    "sem": "http://semanticweb.cs.vu.nl/2009/11/sem/",
    "gaf": "http://groundedannotationframework.org/gaf#",
    "time": "http://www.w3.org/2006/time#",
    "marl": "http://purl.org/marl/ns#",
    "prov": "http://www.w3.org/ns/prov#",
    "dcterms": "http://purl.org/dc/terms/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}

Properties = dict[str, Collection[str]]
"""The objects of each predicate, without repeats. The predicate `a` is `rdf:type`."""

Description = tuple[str, Properties]
"""A subject and all that is said of it."""


class DocumentGraph(NamedTuple):
    iri: str
    descriptions: Iterable[Description]


# Each of JSON's escapes means the same in Turtle and N-Triples, and this function is written in C.
literal = encode_basestring


def typed(value: object, datatype: str) -> str:
    """A literal whose value needs no escaping."""
    return f'"{value}"^^xsd:{datatype}'


def is_literal(term: str) -> bool:
    return term[0] in '"-0123456789'


def split_literal(term: str) -> tuple[str, str | None]:
    """The text of a literal, and the prefixed name of its datatype unless it is a string."""
    if term[0] != '"':
        return term, "xsd:decimal" if "." in term else "xsd:integer"
    if term[-1] == '"':
        return json.loads(term) if "\\" in term else term[1:-1], None
    value, _, datatype = term.rpartition("^^")
    return value[1:-1], datatype


def expand(term: str, document: str) -> str:
    """The IRI that a term stands for, in the document with this IRI."""
    if term[0] == ":":
        return f"{document}#{term[1:]}"
    if term[0] == "<":
        return term[1:-1]
    prefix, _, name = ("rdf:type" if term == "a" else term).partition(":")
    return PREFIXES[prefix] + name
