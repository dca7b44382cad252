"""An export is corrected, and merged back."""

import json

import pytest

import nafconv
from tests.merging.samples import LOCK, changes, corrected, entities, noted
from tests.support import FIXTURES, assert_valid_naf, dump, edited, load, naf, tokens_and_terms


@pytest.fixture
def base():
    return nafconv.read(LOCK)


def arcs(document, word):
    return [(link.source, link["rfunc"]) for link in document.dependencies if link.target == word]


@pytest.mark.parametrize("ud", [False, True])
def test_a_lemma_and_a_head_are_all_that_changes(base, ud):
    other = corrected(base, {"saw": {"lemma": "see"}, "on": {"head": "3"}}, ud=ud)
    merged = nafconv.merge(base, other)
    assert changes(base, merged) == [
        ("term.lemma", "saw", "see"),
        ("dependency", "lock → on", "saw → on"),
    ]
    assert noted(merged) == {
        ("merge-replaced", "term.lemma"): 1,
        ("merge-replaced", "dependency.head"): 1,
    }
    assert "lemma “saw” → “see”" in str(merged.report)
    assert [each.id for each in merged.walk()] == [each.id for each in base.walk()]


def test_neither_input_changes(base):
    other = corrected(base, {"saw": {"lemma": "see", "misc": "NE=B-X"}, "on": {"head": "3"}})
    before = [dump(each, "naf")[0] for each in (base, other)]
    nafconv.merge(base, other, prune=True)
    assert [dump(each, "naf")[0] for each in (base, other)] == before


def test_a_second_head_survives_a_correction_of_the_first(base):
    merged = nafconv.merge(base, corrected(base, {"She": {"head": "3"}}))
    assert arcs(merged, "t11") == [("t13", "SBJ"), ("t14", "SBJ")]


def test_a_second_head_is_corrected_in_deps(base):
    merged = nafconv.merge(base, corrected(base, {"She": {"deps": "2:SBJ|4:A0"}}))
    assert changes(base, merged) == [("dependency.rfunc", "SBJ", "A0")]


def test_a_new_root_loses_its_head(base):
    edits = {"lock": {"head": "0", "deprel": "root"}, "saw": {"head": "6", "deprel": "REL"}}
    merged = nafconv.merge(base, corrected(base, edits))
    assert (arcs(merged, "t6"), arcs(merged, "t3")) == ([], [("t6", "REL")])


@pytest.mark.parametrize(
    ("edits", "subject"),
    [
        ({"the": {"head": "_", "deprel": "_"}}, "dependency"),
        ({"Mara": {"misc": "_"}, "Quist": {"misc": "_"}}, "entity"),
        ({"lock": {"lemma": "_"}}, "term.lemma"),
    ],
)
def test_what_was_deleted_stays_unless_pruned(base, edits, subject):
    base.layer("coreferences").clear()
    other = corrected(base, edits)
    kept, pruned = (nafconv.merge(base, other, prune=prune) for prune in (False, True))
    assert changes(base, kept) == []
    assert noted(kept) == {("merge-kept", subject): 1}
    assert [(d.change, d.subject) for d in nafconv.diff(base, pruned)] == [("removed", subject)]
    assert noted(pruned) == {("merge-removed", subject): 1}


def test_pruning_spares_what_is_referred_to(base):
    other = base.copy()
    del other.layer("time_expressions")[1]
    other.layer("temporal_relations").clear()
    merged = nafconv.merge(base, other, prune=True)
    assert noted(merged) == {("merge-still-needed", "time_expression"): 1}
    layers = "timeExpressions,temporalRelations"
    assert nafconv.diff(nafconv.merge(base, other, layers=layers, prune=True), other) == []


@pytest.mark.parametrize(
    ("form", "cells", "expected"),
    [
        ("lock", {"upos": "VERB"}, {"pos": "V"}),
        ("lock", {"xpos": "NNS"}, {"morphofeat": "NNS"}),
        ("lock", {"upos": "ADJ", "xpos": "JJ"}, {"pos": "G", "morphofeat": "JJ"}),
        ("the", {"upos": "PRON", "xpos": "PRP"}, {"pos": "Q", "morphofeat": "PRP"}),
        ("saw", {"upos": "AUX"}, {"upos": "AUX"}),
        ("lock", {"feats": "Number=Sing"}, {"feats": "Number=Sing"}),
        ("Den", {"upos": "NOUN", "xpos": "NN"}, {"pos": "N", "morphofeat": "NN"}),
    ],
)
def test_tags_reach_the_tag_set_of_the_base(base, form, cells, expected):
    merged = nafconv.merge(base, corrected(base, {form: cells}))
    assert {s.removeprefix("term."): new for s, _, new in changes(base, merged)} == expected


@pytest.mark.parametrize(
    ("words", "cells", "pos"),
    [
        ("a/DT b/NN c/VBZ", {"upos": "VERB"}, "NN"),
        ("a/DT b/NN c/VBZ", {"upos": "NUM"}, "NN"),
        ("a/DT b/NN c/VBZ", {"upos": "NUM", "xpos": "_"}, "CD"),
        ("a/DT b/NN c/VBZ", {"upos": "VERB", "xpos": "_"}, "NN"),
        ("a/DT b/NN c/VBZ", {"upos": "VERB", "xpos": "VBG"}, "VBG"),
        ("a/det b/noun c/verb", {"upos": "ADJ", "xpos": "_"}, "adj"),
        ("a/DET b/NOUN c/VERB", {"upos": "AUX"}, "AUX"),
        ("a/D b/N c/V", {"xpos": "G"}, "G"),
    ],
)
def test_pos_stays_in_its_own_tag_set(words, cells, pos):
    base = load(naf(tokens_and_terms(words)))
    term = nafconv.merge(base, corrected(base, {"b": cells})).terms[1]
    assert (term["pos"], term.get("morphofeat")) == (pos, "")


@pytest.mark.parametrize(
    ("pos", "upos", "xpos", "expected", "is_at_odds"),
    [
        ("VBD", "AUX", "VBD", {"pos": "VBD", "upos": "AUX"}, False),
        ("VBN", "AUX", "VBD", {"pos": "VBD", "upos": "AUX"}, False),
        ("VBD", "AUX", "_", {"pos": "VBD", "upos": "AUX"}, False),
        ("WRB", "SCONJ", "WRB", {"pos": "WRB", "upos": "SCONJ"}, True),
        ("RB", "ADV", "RP", {"pos": "RP", "upos": "ADV"}, True),
        ("NN", "VERB", "_", {"pos": "NN", "upos": "VERB"}, True),
        ("NN", "VERB", "VBG", {"pos": "VBG"}, False),
    ],
)
def test_no_native_tag_is_guessed_from_a_upos(pos, upos, xpos, expected, is_at_odds):
    base = load(naf(tokens_and_terms(f"a/PRP b/{pos} c/MD")))
    tags = [("a", "PRON", "PRP"), ("b", upos, xpos), ("c", "AUX", "MD")]
    rows = (f"{n}\t{w}\tx\t{u}\t{x}\t_\t0\troot\t_\t_\n" for n, (w, u, x) in enumerate(tags, 1))
    merged = nafconv.merge(base, load("".join(rows) + "\n"))
    assert merged.terms[1].features == {"lemma": "x", **expected}
    assert (("merge-tags-at-odds", "term.pos") in noted(merged)) == is_at_odds
    exported = load(dump(load(dump(merged, "naf")[0]), "conllu")[0]).terms[1]
    assert (exported["upos"], exported["xpos"]) == (upos, expected["pos"])


def test_a_upos_reaches_a_coarse_pos_whose_xpos_is_in_morphofeat():
    base = load(naf(tokens_and_terms("a/det b/noun")))
    base["t1"]["morphofeat"], base["t2"]["morphofeat"] = "LID(bep)", "N(soort,ev)"
    merged = nafconv.merge(base, corrected(base, {"b": {"upos": "ADJ", "xpos": "ADJ(vrij)"}}))
    assert merged["t2"].features == {"pos": "adj", "morphofeat": "ADJ(vrij)"}


def test_tags_of_another_set_stand_beside_those_of_the_base():
    base = load(naf(tokens_and_terms("a/det b/noun")))
    other = load("1\ta\t_\tDET\tDT\t_\t_\t_\t_\t_\n2\tb\t_\tNOUN\tNNS\t_\t_\t_\t_\t_\n\n")
    assert nafconv.merge(base, other).terms[1].features == {"pos": "noun", "xpos": "NNS"}


def test_a_corrected_entity_keeps_its_id_and_references(base):
    data = dump(base, "conllu")[0].replace(b"ORGANIZATION", b"LOCATION")
    merged = nafconv.merge(base, load(data))
    assert changes(base, merged) == [("entity.type", "ORGANIZATION", "LOCATION")]

    other = base.copy()
    other["e2"].spans[0].targets.insert(0, "t14")
    merged = nafconv.merge(base, load(dump(other, "conllu")[0]))
    assert entities(merged) == [("PERSON", "Mara Quist"), ("ORGANIZATION", "leave Den Oever")]
    assert merged["e2"].children[0]["reference"] == "den-oever"


def test_a_mention_joins_its_chain(base):
    other = base.copy()
    other["co1"].spans.append(nafconv.Span(["t6"]))
    merged = nafconv.merge(base, load(dump(other, "conllu")[0]))
    assert [span.targets for span in merged["co1"].spans] == [["t1", "t2"], ["t11"], ["t6"]]
    assert len(nafconv.diff(base, merged)) == 1


def test_one_mention_of_an_entity_is_corrected(base):
    base["e1"].spans.append(nafconv.Span(["t6"]))
    other = base.copy()
    other["e1"].spans[1].targets.insert(0, "t5")
    assert nafconv.diff(nafconv.merge(base, load(dump(other, "conllu")[0])), other) == []


def test_sentences_follow_a_parse(base):
    other = base.copy()
    for token in other.tokens:
        token["sent"] = "1"
    other = load(dump(other, "conllu")[0])
    assert len(nafconv.merge(base, other).sentences) == 1
    assert len(nafconv.merge(base, other, layers=["deps"]).sentences) == 2


def test_corrections_in_stanza(base):
    data = json.loads(dump(base, "stanza")[0])
    words = {word["text"]: word for sentence in data["sentences"] for word in sentence}
    words["Den"]["lemma"], words["on"]["head"] = "Den Oever", 3
    merged = nafconv.merge(base, load(json.dumps(data)))
    assert [subject for subject, *_ in changes(base, merged)] == ["term.lemma", "dependency"]


def test_a_corrected_tree_keeps_its_ids():
    base = nafconv.read(FIXTURES / "naf/all-layers.naf")
    merged = nafconv.merge(base, load(edited(dump(base, "naf")[0], 'label="NP"', 'label="QP"')))
    assert changes(base, merged) == [("nonterminal.label", "NP", "QP")]
    assert [each.id for each in merged.walk()] == [each.id for each in base.walk()]


def test_a_valid_base_gives_valid_naf(base):
    assert_valid_naf(LOCK.read_bytes())
    edits = {"lock": {"misc": "Gloss=sluice", "feats": "Number=Sing"}, "saw": {"upos": "AUX"}}
    merged = nafconv.merge(base, corrected(base, edits))
    data, _ = dump(merged, "naf", verify=True)
    assert_valid_naf(data)
    assert load(data)["t6"]["conllu:misc"] == "Gloss=sluice"


def test_a_valid_base_stays_valid_with_layers_that_its_version_lacks(base):
    other = base.copy()
    other["e1"]["status"] = "manual"
    other.add("text_unit", region=(0, 36), type="paragraph")
    data, _ = dump(nafconv.merge(base, other), "naf")
    assert_valid_naf(data)
    assert nafconv.diff(load(data), other) == []


def test_a_corrected_reference_replaces_that_of_its_resource(base):
    other = base.copy()
    other["e2"].children[0]["reference"] = "den-oever-village"
    assert nafconv.diff(nafconv.merge(base, other), other) == []
    other["e2"].children[0]["resource"] = "maps"
    assert len(nafconv.merge(base, other)["e2"].children) == 2


@pytest.mark.parametrize("has_user_data", [True, False])
def test_corrections_in_spacy(base, has_user_data):
    pytest.importorskip("spacy")
    doc = nafconv.formats.spacy.to_doc(base.copy())
    doc[2].lemma_, doc[5].pos_, doc[7].head = "see", "VERB", doc[2]
    if not has_user_data:
        doc.user_data.clear()
    merged = nafconv.merge(base, nafconv.formats.spacy.from_doc(doc))
    assert [after for *_, after in changes(base, merged)] == ["see", "V", "saw → on"]
