import gzip
import io
import subprocess
import sys

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nafconv
from nafconv.errors import NafconvError
from nafconv.formats import rdf
from nafconv.model import Document
from nafconv.source import Source
from tests.formats.rdf.helpers import (
    ALL_LAYERS,
    SYNTAXES,
    ask,
    assert_complete,
    content,
    harbour,
    in_rdflib,
    quads,
    words,
    written,
)
from tests.support import dump

AWKWARD = [*"\"'&<>\\\t\n\r|=_ \x7f\x85\xa0\u2028\ufeff😀", "]]>", "--", "?>", '"""', "\\n", "\r\n"]
AWKWARD += ["\\u0041", "^^xsd:date", "&amp;", "@en", "1"]
texts = st.lists(st.sampled_from(AWKWARD), max_size=6).map("".join)


def loaded(data, syntax):
    store = ox.Store()
    store.extend(ox.Quad(*quad.triple) for quad in quads(data, syntax))
    return store


@settings(max_examples=40, derandomize=True, deadline=None)
@given(texts, texts)
def test_text_stays_text_in_every_syntax(text, value):
    document = words(text)
    document.language = value
    document.terms[0].features.update({"pos": value, f"x{value}": text})
    entity = document.add("entity", ["t1", f"x{value}"], type=value)
    reference = f"http://example.org/{value}"
    document.add("external_ref", parent=entity, reference=reference, confidence=value)
    expected = set(rdf.to_graph(document))
    for syntax in SYNTAXES:
        data = written(document, syntax)
        assert_complete(document, quads(data, syntax))
        assert in_rdflib(data, syntax) == expected, syntax


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_forbidden_characters_shift_no_offset(syntax):
    document = words("a\x0c\x01 \x00\ud83d\ude00\uffff 😀 end")
    data, report = dump(document, "rdf", rdf_syntax=syntax, verify=True, strict=True)
    store = loaded(data, syntax)
    start, masks = ("a \ufffd", "1=U+000C 2=U+0001 ") if syntax == "rdf" else ("a\x0c\x01", "")
    assert ask(store, "SELECT ?text ?masked { ?c nif:isString ?text ; nc:masked ?masked }") == [
        (f"{start} ���� 😀 end", f"nif:isString {masks}4=U+0000 5=U+D83D 6=U+DE00 7=U+FFFF")
    ]
    assert ask(store, 'SELECT ?at { ?word nif:anchorOf "end" ; nif:beginIndex ?at }') == [("11",)]
    counts = {entry.subject: entry.count for entry in report if entry.kind == "parked"}
    assert counts["document.text"] == counts["token"] == counts["term"] == 4 + 2 * bool(masks)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_forbidden_characters_outside_the_text_break_nothing(syntax):
    odd = "\x0b\udc80"
    document = Document("", odd, {odd: odd})
    entity = document.add("entity", [odd])
    document.add("external_ref", parent=entity, reference=f"http://example.org/{odd}")
    data, report = dump(document, "rdf", rdf_syntax=syntax, verify=True)
    masked = ask(loaded(data, syntax), "SELECT ?record { ?node nc:masked ?record }")
    properties = {record.split()[0] for (record,) in masked}
    assert properties == {"nc:language", "nc:name", "nc:value", "nc:id", "nc:writtenAs"}
    assert report.count("rdf-masked-character") == (10 if syntax == "rdf" else 5)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_syntax_follows_the_extension_unless_it_is_named(syntax, tmp_path):
    packed, misnamed = tmp_path / f"a.{syntax.upper()}.gz", tmp_path / "a.nt"
    nafconv.convert(ALL_LAYERS, packed, verify=True)
    nafconv.convert(ALL_LAYERS, misnamed, rdf_syntax=syntax, verify=True)
    expected = written(harbour(), syntax)
    assert gzip.decompress(packed.read_bytes()) == misnamed.read_bytes() == expected


def test_turtle_is_the_default_and_gives_each_subject_one_block():
    text = dump(harbour(), "rdf")[0].decode()
    subjects = [block.split()[0] for block in text.split("\n\n") if not block.startswith("@")]
    assert len(subjects) == len({quad.subject for quad in quads(text)})
    assert "\n:dependency_1 a nc:Dependency ;\n    nc:from :t3 ;\n    nc:to :t1 ;\n" in text


def test_writing_leaves_the_document_as_it_was():
    document = harbour()
    written(document)
    assert content(document) == content(harbour())
    bare = Document("a")
    written(bare)
    assert bare.layers == {}


def test_a_corpus_is_written_as_it_comes():
    class Sink:
        name, size = "corpus.nq", 0

        def write(self, data):
            self.size += len(data)

    def documents():
        for number in range(3):
            sizes.append(sink.size)
            yield words(f"{number}" + " word" * 200)

    sink, sizes = Sink(), []
    rdf.write_all(documents(), sink, nafconv.Report())
    assert 0 == sizes[0] < sizes[1] < sizes[2] < sink.size


def test_no_syntax_imports_rdflib():
    script = (
        "import io, sys, nafconv\n"
        f"for syntax in {SYNTAXES}:\n"
        "    nafconv.convert(sys.argv[1], io.BytesIO(), to_format='rdf', rdf_syntax=syntax)\n"
        "sys.exit('rdflib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, ALL_LAYERS], check=False).returncode == 0


@pytest.mark.parametrize(
    ("sound", "broken", "cause"),
    [
        (b"nc:position 1 ;", b"nc:position 1 ;;;!", "not valid RDF"),
        (b'"2015-11-16"^^', b'"2015-11-36"^^', "ill-typed"),
        (b'anchorOf "storm"', b'anchorOf "calm"', "not the text at its offsets"),
        (b"nif:isString", b"nif:other", "no text"),
    ],
)
def test_verify_finds_faults(sound, broken, cause):
    data = written(harbour()).replace(sound, broken)
    with pytest.raises(NafconvError, match=cause):
        rdf.verify(Source(io.BytesIO(data)))
