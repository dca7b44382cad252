"""Other tokenizations, other spacing, and other texts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nafconv
from tests.merging.samples import BARGE, LOCK, changes, entities, noted, tokenized
from tests.support import FIXTURES, assert_valid_naf, dump, load


def test_spacy_entities_merge_into_migrated_kaf_with_other_tokens(tmp_path):
    spacy = pytest.importorskip("spacy")
    nlp = spacy.blank("en")
    names = {"Piet Aalders": "PERSON", "St. Ives": "GPE", "Ouse": "LOC"}
    nlp.add_pipe("entity_ruler").add_patterns(
        [{"pattern": k, "label": v} for k, v in names.items()]
    )
    doc = nlp("Piet Aalders's barge  can't reach\nSt. Ives from Ely-on-Ouse.")
    nafconv.convert(BARGE, tmp_path / "barge.naf")
    base = nafconv.read(tmp_path / "barge.naf")

    merged = nafconv.merge(base, nafconv.formats.spacy.from_doc(doc, nlp))

    assert [(each["type"], each.targets) for each in merged.entities] == [
        ("PERSON", ["k1", "k2"]),
        ("GPE", ["k6", "k7", "k8"]),
        ("LOC", ["k10"]),
    ]
    assert {subject for subject, *_ in changes(base, merged)} == {"entity", "provenance"}
    assert noted(merged)["merge-widened", "entity.span"] == 2
    assert ("entities", "spacy-blank_en") in [(k, p["name"]) for k, p in merged.processors]
    assert_valid_naf(dump(merged, "naf", verify=True)[0])


def test_an_entity_displaces_all_that_it_overlaps():
    base, other = tokenized("Ana Roos sails"), tokenized("Ana Roos sails")
    base.add("entity", ["t1"], type="PER")
    base.add("entity", ["t2"], type="LOC")
    other.add("entity", ["t1", "t2"], type="PER")
    merged = nafconv.merge(base, other)
    assert entities(merged) == [("PER", "Ana Roos")]
    assert noted(merged) == {("merge-replaced", "entity.span"): 1, ("merge-removed", "entity"): 1}


def test_of_several_words_in_one_term_the_highest_gives_the_head():
    base, other = tokenized("I can't go"), tokenized("I can't go", "I ca n't go")
    for head, word, label in [("t2", "t1", "subj"), ("t2", "t4", "vc"), ("t4", "t3", "neg")]:
        other.link("dependency", head, word, rfunc=label)
    other["t2"]["lemma"], other["t3"]["lemma"] = "can", "not"
    merged = nafconv.merge(base, other)
    assert [(link.source, link.target) for link in merged.dependencies] == [
        ("t2", "t1"),
        ("t2", "t3"),
    ]
    assert "lemma" not in merged["t2"]
    assert noted(merged)["merge-unaligned", "dependency"] == 1
    assert noted(merged)["merge-unaligned", "term"] == 2


def test_of_several_terms_under_one_word_the_highest_takes_the_link():
    base, other = tokenized("to New York"), tokenized("to NewYork")
    base.link("dependency", "t3", "t2", rfunc="name")
    other.link("dependency", "t1", "t2", rfunc="obj")
    assert nafconv.merge(base, other).dependencies[1].target == "t3"


def test_accents_may_be_composed_either_way():
    other = tokenized("Ine\u0300s rows")
    other.add("entity", ["t2"], type="X")
    assert entities(nafconv.merge(tokenized("\ufeffIn\u00e8s  rows"), other)) == [("X", "rows")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("the  tide burns", r"“.*tide burns” at character 10 \(token w3, .* at character 9 "),
        ("the tide", "this has ended, where the base has .* at character 9"),
        ("the tide turns now", "at character 15 .* has ended"),
    ],
)
def test_different_texts_are_refused_with_the_place(text, message):
    with pytest.raises(nafconv.NafconvError, match=message):
        nafconv.merge(tokenized("the tide turns"), tokenized(text))


def test_texts_without_tokens_must_agree_too():
    with pytest.raises(nafconv.NafconvError, match="different-texts"):
        nafconv.merge(nafconv.Document("ebb"), nafconv.Document("flood"))


@pytest.mark.parametrize("kept", [(), ("tokens",), ("tokens", "terms")])
def test_a_bare_base_takes_every_layer(kept):
    whole = nafconv.read(FIXTURES / "naf/all-layers.naf")
    bare = nafconv.Document(whole.text, layers={name: whole.layer(name) for name in kept})
    differences = nafconv.diff(whole, nafconv.merge(bare, whole))
    assert [each for each in differences if each.subject != "provenance"] == []


def test_adopted_tokens_lie_on_the_text_of_the_base():
    other = tokenized("Ana rows home")
    other.add("entity", ["t3"], type="LOC")
    merged = nafconv.merge(nafconv.Document("\n Ana\n\nrows   home"), other, layers=["entities"])
    assert [(token.start, token.end) for token in merged.tokens] == [(2, 5), (7, 11), (14, 18)]
    assert entities(merged) == [("LOC", "home")]


def test_new_annotations_get_free_ids_and_references_follow():
    other = nafconv.read(LOCK)
    base = tokenized(other.text, other.text.replace(".", " .").replace('"', ' " '))
    base.add("markable", ["t1"]).id = "tmx0"
    merged = nafconv.merge(base, other)
    created, monday = merged.layer("time_expressions")
    assert merged["tmx0"].kind == "markable"
    assert monday["anchorTimeID"] == created.id != "tmx0"
    assert merged.text_of(merged[merged["tlink1"].target]) == "Monday"
    assert merged["e2"].targets == ["t15", "t16"]


def test_layers_choose_what_to_take_with_its_processors():
    other = nafconv.read(LOCK)
    other.add_processor("srl", "labeller", "3")
    other.add_processor("ner", "spotter", "2")
    base = nafconv.read(LOCK)
    base.layers = {name: base.layers[name] for name in ("tokens", "terms")}
    merged = nafconv.merge(base, other, layers=["srl", "temporal_relations", "opinions"])
    assert {subject for subject, *_ in changes(base, merged)} == {"predicate", "provenance"}
    assert [processor["name"] for _, processor in merged.processors] == ["labeller"]
    assert noted(merged)["merge-unaligned", "temporal_link"] == 1
    assert merged.report.count("merge-layer-absent") == 1
    assert nafconv.merge(base, other, layers="entities").processors[0][0] == "ner"
    with pytest.raises(nafconv.NafconvError, match="there is no layer 'ents'"):
        nafconv.merge(base, other, layers=["ents"])


def test_the_last_file_wins_and_every_change_is_listed():
    base, first, second = (tokenized("a b c d e f g") for _ in range(3))
    for term in first.terms:
        term["lemma"] = "x"
    second["t1"]["lemma"] = "y"
    merged = nafconv.merge(base, first, second)
    assert [term["lemma"] for term in merged.terms] == [*"yxxxxxx"]
    added = next(entry for entry in merged.report if entry.code == "merge-added")
    assert len(added.examples) == 7


def test_native_tags_reach_a_treebank_as_ud_tags():
    base = load("1\tlocks\tlock\tVERB\tVBZ\t_\t_\t_\t_\t_\n\n")
    other = tokenized("locks")
    other["t1"].features.update(pos="N", morphofeat="NNS")
    assert nafconv.merge(base, other)["t1"].features == {
        "lemma": "lock",
        "upos": "NOUN",
        "xpos": "NNS",
    }


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sets(st.integers(1, 11)), st.sets(st.integers(1, 11)), st.data())
def test_an_entity_covers_the_fewest_tokens_and_any_widening_is_reported(ours, theirs, data):
    def cut(at):
        return tokenized("".join(" " * (n in at) + c for n, c in enumerate("abcdefghijkl")))

    base, other = cut(ours), cut(theirs)
    first = data.draw(st.integers(0, len(other.terms) - 1))
    entity = other.add("entity", other.terms[first : data.draw(st.integers(first + 1, 12))])
    letters = set(other.text_of(entity)) - {" "}
    merged = nafconv.merge(base, other)
    expected = [word for word in base.text.split() if letters & set(word)]
    assert merged.text_of(merged.entities[0]).split() == expected
    assert merged.report.count("merge-widened") == (set("".join(expected)) != letters)


def test_a_parse_with_another_root_leaves_no_cycle():
    base, other = tokenized("Felix was king"), tokenized("Felix was king")
    for document, head, words in [(base, "t2", ["t1", "t3"]), (other, "t3", ["t1", "t2"])]:
        for word in words:
            document.link("dependency", head, word, rfunc="dep")
    assert nafconv.diff(nafconv.merge(base, other), other) == []


def test_a_text_unit_with_a_span_brings_its_tokens_to_a_bare_text():
    other = tokenized("Gulls follow ferries")
    other.add("text_unit", other.tokens[:2], type="heading")
    merged = nafconv.merge(nafconv.Document(other.text), other, layers="text_units")
    assert [unit.targets for unit in merged.layer("text_units")] == [["w1", "w2"]]
    assert not merged.terms
