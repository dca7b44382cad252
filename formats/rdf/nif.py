"""Text and syntax as NIF tools expect them: said of the strings, with OLiA, ITS and POWLA."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from nafconv import tagsets
from nafconv.model import Annotation, Link, marks_root

from . import values
from .general import outside_iri
from .notation import Description, Properties, literal, typed
from .scene import Region, Scene
from .vocabulary import ENTITY_CLASSES

# fmt: off
_OLIA = {
    "ADJ": "olia:Adjective", "ADP": "olia:Adposition", "ADV": "olia:Adverb",
    "AUX": "olia:AuxiliaryVerb", "CCONJ": "olia:CoordinatingConjunction",
    "DET": "olia:Determiner", "INTJ": "olia:Interjection", "NOUN": "olia:CommonNoun",
    "NUM": "olia:Numeral", "PART": "olia:Particle", "PRON": "olia:Pronoun",
    "PROPN": "olia:ProperNoun", "PUNCT": "olia:Punctuation",
    "SCONJ": "olia:SubordinatingConjunction", "SYM": "olia:Symbol", "VERB": "olia:Verb",
    "X": "olia:Residual",
}
# fmt: on
# Stores seldom reason, so a query for all nouns must find them without the ontology.
_BROADER = {
    "NOUN": "olia:Noun",
    "PROPN": "olia:Noun",
    "AUX": "olia:Verb",
    "CCONJ": "olia:Conjunction",
    "SCONJ": "olia:Conjunction",
}
_ENTITY_CLASS = {type: name for name, types in ENTITY_CLASSES.items() for type in types.split()}

# Each phrase repeats its text, so without these bounds a deep tree would grow quadratically.
_LONGEST_PHRASE = 2000
_MOST_PIECES = 20


def describe_strings(scene: Scene) -> Iterator[Description]:
    """The context and all other strings, in the order of the text, the longer first."""
    text = scene.document.text
    nodes = {(0, len(text)): scene.context, **scene.strings}
    for start, end in sorted(nodes, key=lambda region: (region[0], -region[1])):
        node = nodes[start, end]
        properties: Properties = {"a": ("nif:OffsetBasedString",)}
        if node == scene.context:
            properties["a"] = ("nif:Context", "nif:OffsetBasedString")
            properties["nif:isString"] = (literal(text),)
        if (start, end) in scene.strings:
            properties["nif:anchorOf"] = (literal(text[start:end]),)
        properties["nif:beginIndex"] = (typed(start, "nonNegativeInteger"),)
        properties["nif:endIndex"] = (typed(end, "nonNegativeInteger"),)
        properties["nif:referenceContext"] = (scene.context,)
        yield node, properties


def segments(scene: Scene) -> None:
    """Words, sentences and paragraphs."""
    tokens = scene.document.layers.get("tokens", ())
    placed = [(token, region) for token in tokens if (region := scene.region(token))]
    sentences = []
    for whole, regions in _runs(scene, placed, "sent"):
        sentences.append(whole)
        words = list(dict.fromkeys(map(scene.string, regions)))
        scene.say(whole, "a", "nif:Sentence")
        scene.say_once(whole, "nif:firstWord", words[0])
        scene.say_once(whole, "nif:lastWord", words[-1])
        for word in words:
            scene.say(word, "a", "nif:Word")
            scene.say(word, "nif:sentence", whole)
        for word, following in pairwise(words):
            scene.say_once(word, "nif:nextWord", following)
    for sentence, following in pairwise(dict.fromkeys(sentences)):
        scene.say(sentence, "nif:nextSentence", following)
    for whole, _ in _runs(scene, [pair for pair in placed if "para" in pair[0]], "para"):
        scene.say(whole, "a", "nif:Paragraph")


def _runs(
    scene: Scene, placed: list[tuple[Annotation, Region]], feature: str
) -> Iterator[tuple[str, list[Region]]]:
    """For each run of tokens that agree on a feature, the string over it and their regions."""
    for _, run in groupby(placed, lambda pair: pair[0].features.get(feature)):
        regions = [region for _, region in run]
        yield scene.string((min(regions)[0], max([end for _, end in regions]))), regions


def words(scene: Scene) -> None:
    """Lemmas, tags and dependencies."""
    tag_sets = tagsets.recognise(scene.document)
    sites: dict[str | None, str] = {}
    for term in scene.document.layers.get("terms", ()):
        for site in scene.sites(term):
            sites.setdefault(term.id, site)
            _tag(scene, site, term, tag_sets)
            if len(term.spans[0].targets) > 1:
                scene.say(site, "a", "nif:Phrase")
    for multiword in scene.document.layers.get("multiwords", ()):
        if phrase := _phrase(scene, multiword, scene.regions(multiword)):
            _tag(scene, phrase, multiword, tag_sets)
    for link in scene.document.layers.get("dependencies", ()):
        if isinstance(link, Link) and link.target in sites:
            _dependency(scene, link, sites.get(link.source), sites[link.target])


def _dependency(scene: Scene, link: Link, head: str | None, dependent: str) -> None:
    if not marks_root(link):
        if head is None or head == dependent:  # As between the words of one token.
            return
        scene.say(head, "nif:dependency", dependent)
    if label := link.get("rfunc"):
        scene.say(dependent, "nif:dependencyRelationType", literal(label))


def _tag(scene: Scene, site: str, term: Annotation, tag_sets: tagsets.TagSets) -> None:
    upos, xpos, _ = tag_sets.tags(term)
    if lemma := term.get("lemma"):
        scene.say(site, "nif:lemma", literal(lemma))
    if tag := xpos or term.get("pos") or term.get("upos"):
        scene.say(site, "nif:posTag", literal(tag))
    scene.say(site, "nif:oliaCategory", _OLIA.get(upos))
    scene.say(site, "nif:oliaCategory", _BROADER.get(upos))


def _phrase(scene: Scene, item: Annotation, regions: Sequence[Region]) -> str | None:
    """Give strings to an annotation that rests on others. Returns its string, if it has one."""
    if item.spans:
        return None
    strings = [scene.string(region) for region in regions]
    for string in strings:
        scene.say(scene.names.of[item], "nc:string", string)
    if len(strings) != 1:
        return None
    scene.say(strings[0], "a", "nif:Phrase")
    return strings[0]


def chunk(scene: Scene, item: Annotation) -> None:
    for site in scene.sites(item):
        scene.say(site, "a", "nif:Phrase")


def tree(scene: Scene, item: Annotation) -> None:
    name = scene.names.of
    nodes = [node for node in item.children if node.kind in ("nonterminal", "terminal")]
    by_id = {node.id: node for node in nodes}
    below: defaultdict[Annotation, list[Annotation]] = defaultdict(list)
    for node in nodes:
        scene.say(name[node], "a", f"powla:{node.kind.title()}")
    for edge in item.children:
        if isinstance(edge, Link) and edge.source in by_id and edge.target in by_id:
            scene.say(name[by_id[edge.source]], "powla:hasParent", name[by_id[edge.target]])
            below[by_id[edge.target]].append(by_id[edge.source])
    starts: dict[Annotation, int] = {}
    yields: dict[Annotation, Sequence[Region] | None] = {}
    for node in _bottom_up(nodes, below):
        children = below[node]
        if node.spans:
            yields[node] = regions = scene.regions(node)
            first = [start for start, _ in regions]
        else:
            yields[node] = joined = _yield(scene, [yields[child] for child in children])
            _phrase(scene, node, joined or ())
            first = [starts[child] for child in children if child in starts]
        if first:
            starts[node] = min(first)
        # Edges come in any order, so the text decides, where it places every child.
        if all(child in starts for child in children):
            children = sorted(children, key=starts.__getitem__)
        for left, right in pairwise(dict.fromkeys(children)):
            scene.say(name[left], "powla:next", name[right])


def _bottom_up(
    nodes: list[Annotation], below: defaultdict[Annotation, list[Annotation]]
) -> list[Annotation]:
    """Each node after its children. Those in or above a cycle are left out."""
    above = defaultdict(list)
    waiting = {node: len(below[node]) for node in nodes}
    for node in nodes:
        for child in below[node]:
            above[child].append(node)
    ready = [node for node in nodes if not waiting[node]]
    for node in ready:
        for parent in above[node]:
            waiting[parent] -= 1
            if not waiting[parent]:
                ready.append(parent)
    return ready


def _yield(scene: Scene, parts: list[Sequence[Region] | None]) -> Sequence[Region] | None:
    """The text under a node's children, or None if there is too much of it."""
    if None in parts:
        return None
    regions = scene.join(region for part in parts for region in part or ())
    length = sum(end - start for start, end in regions)
    return regions if length <= _LONGEST_PHRASE and len(regions) <= _MOST_PIECES else None


def entity(scene: Scene, item: Annotation) -> None:
    type = item.get("type").lower()
    for site in scene.sites(item):
        scene.say(site, "a", "nif:EntityOccurrence")
        scene.say(site, "a", "nif:Phrase")
        if type:
            scene.say(site, "itsrdf:taClassRef", _ENTITY_CLASS.get(type, "nc:OtherEntity"))


def links(scene: Scene, item: Annotation) -> None:
    """Each link is a unit with its own confidence. The string itself carries the best one."""
    candidates, sites = _candidates(scene, item), scene.sites(item)
    for reference, iri, confidence in candidates:
        unit = scene.names.of[reference]
        scene.say(unit, "a", "nif:AnnotationUnit")
        scene.say(unit, "itsrdf:taIdentRef", iri)
        scene.say(unit, "itsrdf:taConfidence", confidence)
        for site in sites:
            scene.say(site, "nif:annotationUnit", unit)
            if reference is candidates[0][0] and scene.say_once(site, "itsrdf:taIdentRef", iri):
                scene.say(site, "itsrdf:taConfidence", confidence)


def best_reference(scene: Scene, item: Annotation) -> None:
    if item.children and (candidates := _candidates(scene, item)):
        scene.say(scene.names.of[item], "nc:bestReference", candidates[0][1])


def _candidates(scene: Scene, item: Annotation) -> list[tuple[Annotation, str, str | None]]:
    """The references that are IRIs, each with its IRI and confidence, the most confident first."""
    found = [
        (reference, f"<{iri}>", values.decimal(reference.get("confidence")))
        for reference in item.children_of("external_ref")
        if (iri := outside_iri(scene, reference, "reference"))
    ]
    return sorted(found, key=lambda candidate: -float(candidate[2] or "-inf"))
