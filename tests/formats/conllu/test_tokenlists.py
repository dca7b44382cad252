import conllu
import pytest

from nafconv import Report, diff
from nafconv.formats.conllu import from_tokenlists, to_tokenlists
from tests.formats.conllu.helpers import HARBOUR, document_of
from tests.support import FIXTURES, dump, load

PLUS = (FIXTURES / "conllu/idioms.conllup").read_text()


@pytest.mark.parametrize("text", [HARBOUR, PLUS])
def test_there_and_back(text):
    sentences = to_tokenlists(load(text))
    assert "".join(sentence.serialize() for sentence in sentences) == text
    assert dump(from_tokenlists(sentences), "conllu")[0].decode() == text


def test_sentences_are_those_that_the_library_reads():
    text = HARBOUR.replace("Gloss=a=b", "Gloss=a").replace("# newpar\n", "")
    assert to_tokenlists(load(text)) == conllu.parse(text)
    assert diff(from_tokenlists(conllu.parse(text)), load(text)) == []


def test_sentences_built_by_hand():
    sentence = conllu.TokenList(
        [{"form": "a\tb", "misc": {"SpaceAfter": "No"}}, {"form": "!", "upos": "PUNCT"}]
    )
    document = from_tokenlists(sentence)
    assert (document.text, document.terms[1]["upos"]) == ("a\tb!", "PUNCT")


def test_losses_are_reported():
    document, report = document_of("a"), Report()
    document.add("chunk", ["t1"])
    document.add("sentence", ["w1"], comments="# k = 1\n# k = 2")
    assert to_tokenlists(document, ud=True, report=report)[0][0]["deprel"] == "root"
    assert (report.count("no-place"), report.count("comment-repeated")) == (1, 1)
