import io

import pytest

import nafconv
from nafconv import registry
from tests.commands import kaf, listing, put, scratch  # noqa: F401


@pytest.fixture
def document():
    put({"a.kaf": kaf()})
    return nafconv.read("a.kaf")


def test_a_spacy_doc_is_sent_to_from_doc():
    doc = pytest.importorskip("spacy").blank("en")("Gulls")
    with pytest.raises(nafconv.NafconvError, match=r"not Doc; .*spacy\.from_doc"):
        nafconv.write(doc, "a.naf")


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda d: nafconv.write("a.kaf", "a.naf"), "nafconv.convert"),
        (lambda d: nafconv.write([d], "a.naf"), "nafconv.write_all"),
        (lambda d: nafconv.write_all(d, "a.naf"), "for one, use nafconv.write"),
        (lambda d: nafconv.write(d, io.StringIO(), "naf"), "binary mode, not StringIO"),
        (lambda d: nafconv.write(d, "a.zip", "naf"), "archives are not written"),
        (lambda d: nafconv.write(d, io.BytesIO(), to_format="naf"), "use format"),
        (lambda d: nafconv.read("a.kaf", from_format="kaf"), "use format"),
        (lambda d: nafconv.convert("a.kaf", "a.xml", format="naf"), "from_format and to_format"),
    ],
)
def test_a_likely_mistake_gets_advice(document, call, advice):
    with pytest.raises(nafconv.NafconvError, match=advice):
        call(document)
    assert listing(".") == ["a.kaf"]


@pytest.mark.parametrize("format", ["naf", "kaf", "graf", "rdf"])
def test_a_value_that_is_no_string_is_named(document, format):
    document.terms[1]["confidence"] = 0.5
    with pytest.raises(nafconv.NafconvError, match=r"'confidence' of term t2 is 0\.5 \(float\)"):
        nafconv.write(document, "out" + registry.by_name(format).extensions[0])


@pytest.mark.parametrize("position", range(4))
def test_also_among_several_documents(document, position):
    documents = [nafconv.read("a.kaf") for _ in range(4)]
    documents[position].terms[0]["confidence"] = 0.5
    with pytest.raises(nafconv.NafconvError, match="'confidence' of term t1"):
        nafconv.write_all(documents, "all.ttl")
