"""From a Doc to NAF, and back to the same Doc."""

import random

import numpy
import pytest
import spacy
from spacy.tokens import Doc, Span, SpanGroup

from nafconv import NafconvError
from nafconv.formats.spacy import from_doc, to_doc
from nafconv.repair import repair
from nafconv.report import Report
from tests.formats.spacy.docs import (
    AWKWARD,
    ENGLISH,
    FRENCH,
    content,
    entries,
    pipeline,
    shown,
    through_naf,
)
from tests.support import dump, load

FRENCH_TEXT = " Le maire du Havre  va au Mans.\r\n\r\nL’île «\xa0Ré\xa0» 😀 ]]> dort.\n"
TEXTS = [AWKWARD, FRENCH_TEXT, "", " ", "\n\n", "Gulls", "Gulls. \n"]


def blank(text):
    return pipeline("blank:en")(text)


@pytest.mark.parametrize("model", [ENGLISH, FRENCH, "blank:en"])
@pytest.mark.parametrize("text", TEXTS)
def test_pipeline_output_is_valid_naf_on_the_same_text_and_comes_back(model, text):
    doc = pipeline(model)(text)
    read = load(dump(from_doc(doc, pipeline(model)), "naf")[0])
    assert (read.text, read.language) == (text, doc.lang_)
    words = [(token.idx, token.idx + len(token), token.text) for token in doc if not token.is_space]
    assert [(token.start, token.end, token["form"]) for token in read.tokens] == words
    assert not list(read.report)
    assert shown(through_naf(doc)) == shown(doc)


def test_a_document_from_a_doc_needs_no_repair():
    document = from_doc(pipeline(ENGLISH)(AWKWARD))
    before, report = content(document), Report()
    repair(document, report)
    assert content(document) == before and not list(report)


def test_layers_say_what_the_doc_says():
    doc = pipeline(ENGLISH)("The old keeper left Amsterdam.\n\nShe saw two gulls.")
    document = from_doc(doc)
    assert [(t["sent"], t["para"]) for t in document.tokens] == [("1", "1")] * 6 + [("2", "2")] * 5
    assert document.terms[-2].features == {
        "lemma": "gull",
        "upos": "NOUN",
        "xpos": "NNS",
        "feats": "Number=Plur",
    }
    words = [token for token in doc if not token.is_space and token.head != token]
    assert [
        (document.text_of(document[k.source]), k["rfunc"], document.text_of(document[k.target]))
        for k in document.dependencies
    ] == [(token.head.text, token.dep_, token.text) for token in words]
    assert [
        (document.text_of(chunk), document.text_of(document[chunk["head"]]))
        for chunk in document.layer("chunks")
    ] == [(chunk.text, chunk.root.text) for chunk in doc.noun_chunks]
    assert (document.text_of(document.entities[0]), document.entities[0]["type"]) == (
        "Amsterdam",
        "GPE",
    )


def test_french_entities_after_contractions_keep_their_offsets():
    doc = pipeline(FRENCH)("Elle va du Portugal au Canada.")
    read = load(dump(from_doc(doc), "naf")[0])
    assert [read.index().regions(each) for each in read.entities] == [[(11, 19)], [(23, 29)]]


def test_features_are_in_the_order_of_ud():
    doc = Doc(spacy.blank("en").vocab, ["first"], morphs=["Number=Sing|NumType=Ord"])
    assert from_doc(doc).terms[0]["feats"] == "Number=Sing|NumType=Ord"
    assert shown(through_naf(doc)) == shown(doc)


def test_dependents_of_whitespace_get_a_word_as_their_head():
    words, heads = ["a", "\n", "b", "\n", "c", "d"], [1, 2, 2, 3, 3, 3]
    deps = ["det", "obj", "ROOT", "ROOT", "nsubj", "obj"]
    doc = Doc(spacy.blank("en").vocab, words, [False] * 6, heads=heads, deps=deps)
    links = [(link.source, link.target, link["rfunc"]) for link in from_doc(doc).dependencies]
    assert links == [("t2", "t1", "det"), ("t3", "t4", "obj")]
    assert shown(through_naf(doc)) == shown(doc)


def test_span_groups_categories_and_user_data():
    doc = blank("Ines lit the lamp and she left")
    doc.ents = [Span(doc, 0, 1, "PERSON", kb_id="Q7", span_id="ines")]
    doc.spans["sc"] = [Span(doc, 2, 4, "THING", kb_id="Q8"), Span(doc, 3, 4, "LIGHT")]
    doc.spans["sc"].attrs["scores"] = [0.5, 0.25]
    doc.spans["coref_clusters_1"] = [doc[0:1], doc[5:6]]
    doc.spans["none"] = SpanGroup(doc, name="other")
    doc.cats = {"sea": 0.1, "land": 0.9}
    doc.user_data["._.", "mood", 5, None] = "calm"
    document = from_doc(doc)
    assert document.entities[0].children[0]["reference"] == "Q7"
    marks = [(m["source"], m["type"], document.text_of(m)) for m in document.layer("markables")]
    assert marks == [("sc", "THING", "the lamp"), ("sc", "LIGHT", "lamp")]
    assert [span.targets for span in document.layer("coreferences")[0].spans] == [["t1"], ["t6"]]
    assert document.layer("topics")[0].features == {"label": "sea", "confidence": "0.1"}
    back = through_naf(doc)
    assert shown(back) == shown(doc)
    assert back.user_data["._.", "mood", 5, None] == "calm"


def test_scores_in_an_array_come_back_as_a_list():
    doc = blank("Gulls")
    doc.spans["sc"] = SpanGroup(doc, name="sc", spans=[doc[:]], attrs={"scores": numpy.ones(1)})
    assert through_naf(doc).spans["sc"].attrs == {"scores": [1.0]}


def test_a_hash_without_its_string_gives_a_clear_error():
    doc = blank("Gulls")
    doc[0].lemma = 123456789
    with pytest.raises(NafconvError, match=r"LEMMA.*unknown-string"):
        from_doc(doc)


def test_user_data_that_json_cannot_hold_is_reported():
    doc = blank("Gulls")
    doc.user_data.update(vector=b"\0", counts={1: 2}, note="kept")
    document = from_doc(doc)
    assert document.report.count("user-data-dropped") == 2
    assert to_doc(document).user_data.keys() == {"note", "nafconv"}


def test_an_edit_to_the_naf_beats_hints_about_heads():
    words = ["a", "\n", "b", "c"]
    doc = Doc(spacy.blank("en").vocab, words, heads=[1, 2, 2, 2], deps=["det", "x", "ROOT", "obj"])
    document = from_doc(doc)
    document.dependencies[0].source = "t3"
    assert to_doc(document)[0].head.text == "c"


@pytest.mark.parametrize(
    "junk",
    ["", "[", "7", "[[0,99]]", '{"0":{"head":99,"pos":"?"},"x":1}', '[[0,"g",-9,9,"","",""]]'],
)
def test_hints_that_do_not_fit_are_passed_over_and_kept(junk):
    document = from_doc(blank("Gulls  fly"))
    for name in ("values", "cuts", "spans", "fillers"):
        document.tokens[0][f"~spacy.{name}"] = document.features[f"~spacy.{name}"] = junk
    doc = to_doc(document)
    assert [token.text for token in doc] == ["Gulls", " ", "fly"]
    assert content(from_doc(doc)) == content(document)


def random_doc(rng):
    words = rng.choices(
        ["a", "Bc", "d e", "😀", ".", " ", "  ", "\n", "\n\n", "\xa0"], k=rng.randint(1, 12)
    )
    size = len(words)

    def some(*values):
        return rng.choices(values, k=size) if rng.random() < 0.6 else None

    columns = {
        "lemmas": some("x", "y", ""),
        "pos": some("NOUN", "SPACE", ""),
        "tags": some("NN", "_SP", ""),
        "morphs": some("A=b", "NumType=x|Number=y", "a=b", ""),
    }
    if rng.random() < 0.6:
        columns["heads"], columns["deps"] = random_trees(rng, size)
    else:
        columns["sent_starts"] = some(True, False, False, None)
    doc = Doc(pipeline("blank:en").vocab, words, rng.choices([True, False], k=size), **columns)

    def span(labels, least):
        start = rng.randrange(size)
        end = rng.randint(start + least, size)
        made = Span(doc, start, end, rng.choice(labels), kb_id=rng.choice(["", "Q1"]))
        made.id_ = rng.choice(["", "k"])
        return made

    if rng.random() < 0.7:
        entities = spacy.util.filter_spans([span("PQ", 1) for _ in range(rng.randint(0, 3))])
        doc.set_ents(entities, default=rng.choice(["outside", "missing"]))
    keys = ["sc", "markables", "entities", "chunks", "roles", "opinion_targets", "coref_clusters_2"]
    for key in rng.sample(keys, rng.randint(0, 2)):
        count = rng.randint(0, 1 if key.startswith("opinion") else 3)
        doc.spans[key] = [span(["", "L", "M"], 0) for _ in range(count)]
    return doc


def random_trees(rng, size):
    heads, deps, start = list(range(size)), [""] * size, 0
    while start < size:
        end = rng.randint(start + 1, size)
        order = rng.sample(range(start, end), end - start)
        deps[order[0]] = rng.choice(["ROOT", "ROOT", "root"])
        for place, index in enumerate(order[1:], 1):
            heads[index], deps[index] = (
                rng.choice(order[:place]),
                rng.choice(["obj", "dep", "ROOT"]),
            )
        start = end
    return heads, deps


@pytest.mark.parametrize("seed", range(6))
def test_any_doc_comes_back_from_naf(seed):
    rng = random.Random(seed)
    for _ in range(25):
        doc = random_doc(rng)
        back = through_naf(doc)
        assert shown(back) == shown(doc)
        assert not entries(from_doc(back).report, "dropped")


def test_only_a_doc_is_taken_and_a_span_is_told_how_to_become_one():
    doc = spacy.blank("en")("Gulls follow the ferry")
    with pytest.raises(TypeError, match=r"takes a spaCy Doc, not Span: .*span\.as_doc\(\)"):
        from_doc(doc[1:3])
    with pytest.raises(TypeError, match=r"takes a spaCy Doc, not str$"):
        from_doc(doc.text)
    assert [token["form"] for token in from_doc(doc[1:3].as_doc()).tokens] == ["follow", "the"]
