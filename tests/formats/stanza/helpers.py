"""What the Stanza tests share."""

import json

from stanza.models.common.doc import DocJSONEncoder

import nafconv
from nafconv.formats.stanza import from_document, to_document
from nafconv.report import Report
from tests.support import assert_valid_naf, dump, load


def facts(doc):
    """All that a Stanza document says, as plain data."""
    return {
        "text": doc.text,
        "lang": doc.lang,
        "counts": (doc.num_tokens, doc.num_words),
        "sentences": [_sentence_facts(sentence) for sentence in doc.sentences],
        "coref": [
            {**vars(chain), "mentions": [vars(mention) for mention in chain.mentions]}
            for chain in doc.coref
        ],
        "ents": [(ent.to_dict(), [token.id for token in ent.tokens]) for ent in doc.ents],
    }


def _sentence_facts(sentence):
    return {
        "entries": json.loads(json.dumps(sentence.to_dict(), cls=DocJSONEncoder)),
        "text": sentence.text,
        "comments": list(sentence.comments),
        "id": sentence.sent_id,
        "sentiment": sentence.sentiment,
        "tree": sentence.constituency,
        "empty": [word.id for word in sentence.empty_words],
        "tokens": [(t.id, t.text, t.spaces_before, t.spaces_after) for t in sentence.tokens],
        "misc": [word.misc or None for word in sentence.all_words],
        "dependencies": [(head.id, label, word.id) for head, label, word in sentence.dependencies],
    }


def assert_same(actual, expected):
    actual, expected = facts(actual), facts(expected)
    for one, other in zip(actual.pop("sentences"), expected.pop("sentences"), strict=True):
        assert one == other
    assert actual == expected


def through_naf(doc):
    """The Stanza document after a stay in a valid NAF file, with nothing dropped on the way."""
    data, there = dump(from_document(doc), "naf")
    assert_valid_naf(data)
    back = Report()
    returned = to_document(load(data), back)
    assert not there.count("dropped")
    assert {entry.subject for entry in back if entry.kind == "dropped"} <= {"provenance"}
    return returned


def through_file(document):
    """A document after a verified stay in a .stanza.json file, and the report."""
    data, report = dump(document, "stanza", verify=True)
    return load(data, "stanza"), report


def read_json(value):
    return load(json.dumps(value, cls=DocJSONEncoder), "stanza")


def plain(*sentences):
    """A document with a token and a term for each word of these sentences."""
    document = nafconv.Document(" ".join(sentences))
    position = 0
    for number, sentence in enumerate(sentences, 1):
        for form in sentence.split():
            region = position, position + len(form)
            token = document.add("token", region=region, sent=str(number), para="1")
            document.add("term", [token], lemma=form.lower())
            position += len(form) + 1
    return document


def subjects(report, kind):
    return {entry.subject for entry in report if entry.kind == kind}
