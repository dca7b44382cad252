"""Real files: treebanks as Stanza reads them, and every corpus file through Stanza."""

import pytest
import stanza
from stanza.utils.conll import CoNLL

import nafconv
from nafconv.formats.stanza import to_document
from nafconv.report import Report
from tests.formats.stanza.helpers import assert_same, through_naf
from tests.support import MALFORMED_KAF, corpus, dump, shared

FILES = [name for name in corpus("naf/*", "kaf/*", "conllu/*") if not name.endswith(MALFORMED_KAF)]


@pytest.mark.filterwarnings("ignore:.*(align|whitespace)")
@pytest.mark.parametrize("with_text", [False, True])
@pytest.mark.parametrize("name", corpus("conllu/*.conllu"))
def test_a_treebank_comes_back_from_naf(name, with_text):
    sentences = shared(name).read_text("utf-8").split("\n\n")
    text = "\n\n".join(sentences[:30] if with_text else sentences)
    doc = CoNLL.conll2doc(input_str=text, ignore_gapping=False, reconstruct_text=with_text)
    doc.build_ents()
    returned = through_naf(doc)
    assert_same(returned, doc)
    assert f"{returned:C}" == f"{doc:C}"


@pytest.mark.parametrize("name", FILES)
def test_all_that_differs_is_reported_and_stanza_loads_the_file(name):
    document = nafconv.read(shared(name))
    data, _ = dump(document, "stanza", verify=True)
    loaded = stanza.Document.from_serialized(data)
    doc = to_document(document, Report())
    assert loaded.text == doc.text == document.text
    fields = ["id", "text", "lemma", "upos", "feats", "head", "deprel", "deps", "start_char"]
    assert loaded.get(fields) == doc.get(fields)
    assert [ent.to_dict() for ent in loaded.ents] == [ent.to_dict() for ent in doc.ents]
    trees = [[str(each.constituency) for each in side.sentences] for side in (loaded, doc)]
    assert trees[0] == trees[1]
