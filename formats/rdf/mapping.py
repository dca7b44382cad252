"""A document as descriptions: the general mapping, with the standard vocabularies on top."""

from collections.abc import Callable, Iterator
from itertools import chain

from nafconv.inventory import LAYERS
from nafconv.model import Annotation, Document
from nafconv.report import Report

from . import general, meaning, nif, origin
from .notation import Description
from .scene import Scene

_WHOLE_DOCUMENT = (origin.source, origin.processors, nif.segments, nif.words)

# A kind without a row is still written in full, in the nafconv vocabulary.
_BY_KIND: dict[str, tuple[Callable[[Scene, Annotation], None], ...]] = {
    "file_description": (origin.file_description,),
    "publication": (origin.publication,),
    "topic": (origin.topic,),
    "term": (nif.best_reference,),
    "component": (nif.best_reference,),
    "multiword": (nif.best_reference,),
    "markable": (nif.links, nif.best_reference),
    "chunk": (nif.chunk,),
    "tree": (nif.tree,),
    "entity": (nif.entity, nif.links, nif.best_reference, meaning.instance),
    "coreference": (meaning.chain, meaning.instance, nif.best_reference),
    "opinion": (meaning.opinion,),
    "predicate": (meaning.event, meaning.instance, nif.best_reference),
    "role": (meaning.instance, nif.best_reference),
    "time_expression": (meaning.time_expression, meaning.instance),
    "temporal_link": (meaning.temporal_link,),
    "predicate_anchor": (meaning.anchor,),
}


def describe(document: Document, iri: str, report: Report) -> Iterator[Description]:
    """Each subject once: the document and its header, the strings, then layer after layer."""
    scene = Scene(document, iri, report)
    for add in _WHOLE_DOCUMENT:
        add(scene)
    for item in scene.annotations:
        for rule in _BY_KIND.get(item.kind, ()):
            rule(scene, item)

    layers = {name: general.describe_layer(scene, name) for name in LAYERS if name in scene.layers}
    for node, properties in chain(
        general.describe_document(scene),
        layers.pop("header", ()),
        nif.describe_strings(scene),
        *layers.values(),
        general.describe_missing(scene),
    ):
        if said := scene.said.pop(node, None):
            types = (*properties["a"], *said.pop("a", ()))
            properties.update(said, a=types)
        yield node, properties
    for node, said in scene.said.items():
        yield node, {**said}
