"""From a payload to a `stanza.Document`."""

from typing import Any

from nafconv.model import Document
from nafconv.words import Sentence

from .habits import lacks, restore_habits
from .layout import sentence_text
from .library import import_stanza
from .payload import Chain, Entry, Node, Payload


def assemble(payload: Payload, sentences: list[Sentence], document: Document) -> Any:
    """`sentences` are those of the document that the payload was made from."""
    lacking = lacks(document)
    for entries in payload.sentences if "start_char" in lacking else ():
        for entry in entries:
            entry.pop("start_char", None)
            entry.pop("end_char", None)
    doc = import_stanza().Document(payload.sentences, comments=payload.comments)
    doc.lang = payload.lang
    for place, sentence in enumerate(doc.sentences):
        _add_morphemes(sentence, payload.sentences[place])
        _order_empty_words(sentence)
        if place in payload.trees:
            _set_tree(sentence, payload.trees[place])
        if not lacking:
            sentence.text = sentence_text(document.text, sentences[place])
    restore_habits(doc, document, [token for each in sentences for token in each.tokens])
    # Entities take their text from the document's, if their tokens have offsets.
    doc.text = None if "start_char" in lacking else payload.text
    doc.build_ents()
    doc.text = None if lacking else payload.text
    if payload.chains:
        _set_chains(doc, payload.chains)
    return doc


def _add_morphemes(sentence: Any, entries: list[Entry]) -> None:
    found = {entry["id"]: entry["morphemes"] for entry in entries if "morphemes" in entry}
    for word in sentence.all_words if found else ():
        # Stanza has made each entry's id a tuple.
        if (id := word.id if isinstance(word.id, tuple) else (word.id,)) in found:
            word.morphemes = found[id]


def _order_empty_words(sentence: Any) -> None:
    """The coreference model lists the empty words that it adds by their running number."""
    by_number = sorted(sentence.empty_words, key=lambda word: word.id[1])
    if all(word.id[1] == number for number, word in enumerate(by_number, 1)):
        sentence.empty_words = by_number


def _set_tree(sentence: Any, nodes: list[Node]) -> None:
    from stanza.models.constituency.parse_tree import Tree

    children: dict[int | None, list[Any]] = {}
    for number, (label, parent) in reversed(list(enumerate(nodes))):
        tree = Tree(label, children.pop(number, [])[::-1])
        children.setdefault(parent, []).append(tree)
    sentence.constituency = children[None][0]


def _set_chains(doc: Any, chains: list[Chain]) -> None:
    """Stanza's setter finds only empty words that its own model numbered, so this attaches them."""
    from stanza.models.coref.coref_chain import CorefAttachment, CorefChain, CorefMention

    doc.coref = []
    empty_words = {(each.index, w.id): w for each in doc.sentences for w in each.empty_words}
    for number, mentions, text, chosen in chains:
        chain = CorefChain(number, [CorefMention(*each) for each in mentions], text, chosen)
        doc.coref.append(chain)
        for place, (sentence, start, end) in enumerate(mentions):
            is_empty = isinstance(start, tuple)
            words = doc.sentences[sentence].words
            run = [empty_words[sentence, start]] if is_empty else words[start:end]
            for word in run:
                flags = word is run[0], word is run[-1], place == chosen and not is_empty
                word.coref_chains.append(CorefAttachment(chain, *flags))
