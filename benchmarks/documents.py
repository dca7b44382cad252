"""Seeded documents of any size, with every layer of the inventory."""

import random
from collections.abc import Iterator
from itertools import pairwise

from nafconv import Annotation, Document, Span

Terms = list[Annotation]

EVERYDAY_LAYERS = ("header", "tokens", "terms", "dependencies", "entities", "opinions")
"""Without chunks, on which KafNafParserPy fails."""
TREEBANK_LAYERS = ("tokens", "sentences", "terms", "dependencies", "enhanced_dependencies")

_SYLLABLES = ("ba", "del", "fi", "gor", "hu", "ké", "lan", "mo", "nes", "pra", "sil", "tu", "vor")
_TAGS = (
    {"pos": "N", "upos": "NOUN", "xpos": "NNS", "feats": "Number=Plur"},
    {"pos": "V", "upos": "VERB", "xpos": "VBD", "feats": "Tense=Past|VerbForm=Fin"},
    {"pos": "G", "upos": "ADJ", "xpos": "JJ", "feats": "Degree=Pos"},
    {"pos": "R", "upos": "PROPN", "xpos": "NNP", "feats": "Number=Sing"},
)
_RELATIONS = ("nsubj", "obj", "amod", "nmod", "obl")
_PHRASE_LENGTH = 4


def generate(tokens: int, seed: int = 0, sentence_length: int = 20) -> Document:
    """About so many tokens, in whole sentences that each have something in every layer."""
    chance = random.Random(seed)
    sentences = [
        ["".join(chance.choices(_SYLLABLES, k=2)) for _ in range(sentence_length)]
        for _ in range(max(1, tokens // sentence_length))
    ]
    document = Document("\n".join(map(" ".join, sentences)), "en")
    _add_header(document)
    for terms in _add_words(document, sentences, chance):
        _add_dependencies(document, terms, chance)
        _add_phrases(document, terms)
        _add_mentions(document, terms)
        _add_events(document, terms)
        _add_attitudes(document, terms)
    return document


def with_only(document: Document, layers: tuple[str, ...]) -> Document:
    return Document(document.text, "en", layers={name: document.layer(name) for name in layers})


def edited(document: Document) -> Document:
    """A copy with other words, other lemmas and fewer annotations, all through the text."""
    copy = document.copy()
    letters = list(copy.text)
    for token in copy.tokens[::50]:
        letters[token.start or 0] = "X"
        token["form"] = "X" + token["form"][1:]
    copy.text = "".join(letters)
    for term in copy.terms[::10]:
        term["lemma"] += "x"
    for layer in ("dependencies", "entities", "opinions"):
        del copy.layer(layer)[::5]
    return copy


def _add_header(document: Document) -> None:
    document.add("file_description", title="Generated")
    document.add_processor("terms", "generator", "1", timestamp="2020-01-01T00:00:00Z")
    document.add("metadata", feature="genre", value="nonsense")
    document.add("topic", label="syllables")


def _add_words(
    document: Document, sentences: list[list[str]], chance: random.Random
) -> Iterator[Terms]:
    """Add the tokens and terms of each sentence, and yield its terms."""
    position = 0
    for number, forms in enumerate(sentences, 1):
        start, tokens, terms = position, [], []
        for form in forms:
            region = position, position + len(form)
            tokens.append(document.add("token", region=region, sent=str(number)))
            terms.append(
                document.add("term", tokens[-1:], lemma=form, features=chance.choice(_TAGS))
            )
            position += len(form) + 1
        document.add("text_unit", region=(start, position - 1), type="line")
        document.add("sentence", tokens, sent_id=f"line-{number}")
        document.add("token_factuality", token=tokens[0].id or "", prediction="CT+")
        document.add("extension", features={"#name": "remark", "#text": forms[0]})
        yield terms


def _add_dependencies(document: Document, terms: Terms, chance: random.Random) -> None:
    document.link("enhanced_dependency", document.layer("sentences")[-1], terms[0], rfunc="root")
    for position, term in enumerate(terms[1:], 1):
        head, relation = terms[chance.randrange(position)], chance.choice(_RELATIONS)
        document.link("dependency", head, term, rfunc=relation)
        document.link("enhanced_dependency", head, term, rfunc=relation)
    elided = document.add("empty_node", after=terms[-1].id or "", form="did", upos="VERB")
    document.link("enhanced_dependency", terms[0], elided, rfunc="conj")


def _add_phrases(document: Document, terms: Terms) -> None:
    tree = document.add("tree")
    root = document.add("nonterminal", parent=tree, label="S")
    for start in range(0, len(terms), _PHRASE_LENGTH):
        words = terms[start : start + _PHRASE_LENGTH]
        document.add("chunk", words, phrase="NP", head=words[0].id or "")
        phrase = document.add("nonterminal", parent=tree, label="NP")
        document.link("tree_edge", phrase, root, parent=tree)
        for word in words:
            leaf = document.add("terminal", [word], parent=tree)
            document.link("tree_edge", leaf, phrase, parent=tree)
    multiword = document.add("multiword", lemma="phrasal", type="phrasal")
    for term in terms[-2:]:
        document.add("component", [term], parent=multiword)


def _add_mentions(document: Document, terms: Terms) -> None:
    person = document.add("entity", terms[1:3], type="PER")
    place = document.add("entity", terms[4:5], type="LOC")
    page = f"http://example.org/{terms[4]['lemma']}"
    document.add("external_ref", parent=place, resource="gazetteer", reference=page)
    document.link("relation", person, place)
    document.add("coreference", terms[1:3], terms[6:7], type="entity")
    document.add("markable", [terms[7].targets[0]], source="glossary")


def _add_events(document: Document, terms: Terms) -> None:
    time = document.add("time_expression", terms[8].targets, type="DATE", value="2020-01-01")
    predicates = [document.add("predicate", [term]) for term in (terms[0], terms[5])]
    for predicate in predicates:
        agent = terms[1].id or ""
        document.add(
            "role", Span([agent], {}, {agent: {"head": "yes"}}), parent=predicate, semRole="A0"
        )
        document.link(
            "temporal_link", predicate, time, relType="BEFORE", fromType="event", toType="timex"
        )
    for cause, effect in pairwise(predicates):
        document.link("causal_link", cause, effect, relType="CAUSE")


def _add_attitudes(document: Document, terms: Terms) -> None:
    opinion = document.add("opinion")
    document.add("opinion_holder", terms[1:3], parent=opinion)
    document.add("opinion_target", terms[4:5], parent=opinion)
    document.add("opinion_expression", terms[9:11], parent=opinion, polarity="positive")
    statement = document.add("statement")
    document.add("statement_target", terms[4:9], parent=statement)
    document.add("statement_source", terms[1:3], parent=statement)
    factuality = document.add("factuality", terms[:1])
    document.add("factuality_value", parent=factuality, value="CT+", resource="factbank")
