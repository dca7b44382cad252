import io

import pytest

import nafconv
from tests.formats.conllu.helpers import HARBOUR, conllu, document_of, rows, ud_errors, written
from tests.support import FIXTURES, load


def joined(documents, **options):
    buffer = io.BytesIO()
    nafconv.api.write_all(documents, buffer, "conllu", verify=True, **options)
    return buffer.getvalue().decode()


def linked(text, *links, **tags):
    document = document_of(text, **tags)
    for head, dependent, label in links:
        document.link("dependency", f"t{head}", f"t{dependent}", rfunc=label)
    return document


def test_tags_spacing_and_a_partial_parse():
    document = linked("Gulls  cry .\nQuiet", (2, 1, "subj"), pos=["NNS", "VBP", ".", "JJ"])
    assert written(document)[0] == conllu(
        "# sent_id = 1",
        "# text = Gulls  cry .",
        r"1 Gulls _ NOUN NNS _ 2 subj ; SpacesAfter=\s\s",
        "2 cry _ VERB VBP _ 0 root",
        r"3 . _ PUNCT . ; SpacesAfter=\n",
    ) + conllu("# sent_id = 2", "# text = Quiet", "1 Quiet _ ADJ JJ _ 0 root")


def test_a_term_over_several_tokens_comes_back_as_one():
    document = document_of("in New Quay")
    del document.terms[1:]
    document.add("term", ["w2", "w3"], lemma="New Quay", pos="R")
    text = written(document)[0]
    assert rows(text, 1, 2, 6, 7, 9)[1:] == ["New New Quay _ _ _", "Quay _ 2 flat TermPart=Yes"]
    assert load(text).terms[1].targets == ["w2", "w3"]
    tagged_apart = text.replace("Quay\t_\tPROPN", "Quay\tquay\tNOUN")
    assert len(load(tagged_apart).terms) == 3


def test_further_heads_go_to_deps():
    document = linked("a b c", (2, 1, "su"), (2, 3, "vc"), (3, 1, "su"))
    text, report = written(document)
    assert rows(text, 6, 8) == ["2 2:su|3:su", "0 0:root", "2 2:vc"]
    assert report.count("dropped") == 0


def test_what_the_columns_cannot_hold_is_counted():
    document = linked("a b\nc", (1, 3, "dep"))
    document.language = "en"
    document.add("chunk", ["t1"])
    document.add("chunk", ["t2"])
    document.add("entity", ["t1", "t2"], type="ORG")
    document.add("entity", ["t2"], type="LOC")
    text, report = written(document)
    dropped = {entry.subject: entry.count for entry in report if entry.kind == "dropped"}
    assert dropped == {"chunk": 2, "dependency": 1, "entity": 1}
    assert "LOC" not in text


@pytest.mark.parametrize("value", ["a\tb", "a\nb", "a\r", "a|b=c", "_", "a  b", "\\s", "a\fb", "#"])
def test_awkward_text_stays_text(value):
    document = nafconv.Document(f"{value}{value}\f{value}x")
    for region in (0, len(value)), (len(document.text) - 1, len(document.text)):
        token = document.add("token", region=region, sent="1")
        term = document.add("term", [token], lemma=value, xpos=value)
    document.add("entity", [term], type=value)
    document.add("coreference", [term], type=value)
    text, report = written(document)
    back = load(text)
    assert (back.text, report.count("dropped")) == (document.text, 0)
    assert back.tokens[0]["form"] == back.terms[1]["lemma"] == back.terms[0]["xpos"] == value
    assert back.entities[0]["type"] == back.layer("coreferences")[0]["type"] == value


def test_an_edited_cell_wins_over_its_exact_value():
    assert load(conllu(r"1 a new ; ExactLemma=a\tb")).terms[0]["lemma"] == "new"


def test_spacy_convert_finds_the_entities():
    from spacy.training.converters import conllu_to_docs

    document = document_of("Ada Reis met Rui in 2031")
    document.add("entity", ["t1", "t2"], type="person")
    document.add("entity", ["t4"], type="PER")
    document.add("entity", ["w6"], type="date-time")
    (doc,) = conllu_to_docs(written(document)[0], no_print=True)
    found = [(entity.text, entity.label_) for entity in doc.ents]
    assert found == [("Ada Reis", "PERSON"), ("Rui", "PER"), ("2031", "DATE_TIME")]


def test_coreference_passes_the_validator():
    document = linked("the old boat sank\nit rots", (3, 1, "det"), (3, 2, "amod"), (4, 3, "nsubj"))
    document.add("coreference", ["t1", "t2", "t3"], ["t5"], ["t4", "t5"], type="entity")
    document.add("coreference", ["t2", "t4"], ["t5"], type="event")
    text, report = written(document, ud=True)
    assert ud_errors(text, coref=True) == ""
    assert "Entity=(e1--3-naftype:entity" in text
    assert "Entity=(e2[1/2]-event-" in text
    assert report.count("mention-unmarkable") == 2


def test_ud_makes_one_tree_and_counts_what_it_supplied():
    links = (2, 1, "hd/su"), (2, 3, "prep"), (2, 4, "dobj")
    document = linked("a b c d . e", *links, pos=["NN", "VBZ", "IN", "NN", ".", ""])
    assert ud_errors(written(document)[0])
    text, report = written(document, ud=True)
    assert ud_errors(text) == ""
    assert rows(text, 3, 6, 7, 9) == [
        "NOUN 2 nsubj OrigDeprel=hd/su",
        "VERB 0 root _",
        "ADP 2 dep OrigDeprel=prep",
        "NOUN 2 obj OrigDeprel=dobj",
        "PUNCT 2 punct OrigHead=_",
        "X 2 dep OrigHead=_",
    ]
    codes = "ud-head-supplied", "ud-label-mapped", "ud-label-supplied"
    assert [report.count(code) for code in codes] == [2, 2, 3]


def test_ud_normalises_forms_and_sorts_features():
    document = document_of("cafe\u0301", feats=["NumType=Card|Number=Sing|bad"])
    text = written(document, ud=True)[0]
    assert ud_errors(text) == ""
    assert rows(text, 1, 5) == ["café Number=Sing|NumType=Card"]
    assert r"OrigForm=cafe\u0301" in text


def test_ud_moves_added_columns_to_misc():
    text = written(nafconv.read(FIXTURES / "conllu/idioms.conllup"), ud=True)[0]
    assert ud_errors(text) == ""
    assert rows(text, 9)[1] == "DEMO:IDIOM=1:VPC"


def test_a_value_without_a_column_gets_one():
    document = nafconv.read(FIXTURES / "conllu/idioms.conllup")
    document.terms[1]["lemma"] = "give"
    assert rows(written(document)[0], 2, 10)[1] == "give 1:VPC"


def test_split_documents_join_to_the_same_bytes():
    assert joined(nafconv.read_all(io.BytesIO(HARBOUR.encode()), split=True)) == HARBOUR


def test_joined_documents_have_unique_ids():
    plain = document_of("a b\nc")
    plain.name = "corpus/day one.naf.gz"
    plain.add("coreference", ["t1"], ["t3"])
    idioms = nafconv.read(FIXTURES / "conllu/idioms.conllup")
    text = joined([plain, load(HARBOUR), plain, load(HARBOUR), idioms], ud=True)
    assert ud_errors(text, coref=True) == ""
    names = [each.name for each in nafconv.read_all(io.BytesIO(text.encode()), split=True)]
    assert names[:4] == ["day_one", "harbour", "weather", "day_one-2"]
    assert len(set(names)) == len(names) == 7
    assert "# sent_id = day_one-1\n" in text
    assert len(load(text).layer("coreferences")) == 6


@pytest.mark.parametrize("step", [1, -1])
def test_supplied_ids_avoid_those_that_sentences_have(step):
    unnamed, named = document_of("a\nb"), load(conllu("# sent_id = x-2", "1 c"))
    unnamed.name = "x.naf"
    lines = joined([unnamed, named][::step]).split("\n")
    ids = sorted(line.split(" = ")[1] for line in lines if line.startswith("# sent_id"))
    assert ids == ["x-1", "x-2", "x-2-2"]
