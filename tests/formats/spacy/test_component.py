"""The pipeline component, which spaCy finds by its entry point."""

import pytest
import spacy
from spacy.tokens import DocBin

import nafconv
from tests.formats.spacy.docs import ENGLISH
from tests.support import assert_valid_naf, load


def test_the_naf_names_the_model_and_shows_later_edits():
    nlp = spacy.load(ENGLISH)
    nlp.add_pipe("nafconv")
    doc = nlp("The gulls  left Spain.")
    doc[1].lemma_ = "tern"
    assert_valid_naf(doc._.naf.encode())
    document = load(doc._.naf)
    assert document.terms[1]["lemma"] == "tern"
    named = {layer: processor["name"] for layer, processor in document.processors}
    layers = ["text", "terms", "deps", "chunks", "entities"]
    assert named == dict.fromkeys(layers, f"spacy-{ENGLISH}")
    assert doc._.naf_report.count("whitespace-token") == 1


def test_a_saved_pipeline_keeps_its_version_and_its_docs_their_language(tmp_path):
    nlp = spacy.blank("nl")
    nlp.add_pipe("nafconv", config={"naf_version": "3.2"})
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)("Meeuwen vliegen.")
    assert_valid_naf(doc._.naf.encode(), "3.2")
    assert 'version="v3.2"' in doc._.naf
    assert load(DocBin(docs=[doc], store_user_data=True).to_bytes()).language == "nl"


def test_an_unknown_version_is_refused_at_once():
    with pytest.raises(nafconv.NafconvError, match="naf_version"):
        spacy.blank("en").add_pipe("nafconv", config={"naf_version": "9"})
