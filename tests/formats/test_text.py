import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nafconv
from tests.support import FIXTURES, dump, load


def test_a_text_file_is_a_document_without_annotations():
    path = FIXTURES / "text/ferry.txt"
    document = nafconv.read(path)
    assert document.text == path.read_bytes().decode()
    assert (document.format, list(document.walk()), str(document.report)) == ("text", [], "")


@pytest.mark.parametrize("text", ["", "a\r\nb\rc\n", "  no last line end ", "page\x0cpage\x00"])
def test_the_same_bytes_come_back(text):
    document = load(text, "text")
    data, report = dump(document, "text")
    assert (document.text, data, str(report)) == (text, text.encode(), "")


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.text("a \t\r\n\x0c\x85\u2028\ufeff<&é😀"))
def test_the_same_text_comes_back(text):
    assert load(dump(nafconv.Document(text), "text")[0], "text").text == text


def test_everything_but_the_text_is_counted_as_dropped():
    document = nafconv.Document("Ferries sail", "en")
    tokens = [document.add("token", region=region, sent="1") for region in [(0, 7), (8, 12)]]
    document.add("term", tokens[:1], lemma="ferry")
    data, report = dump(document, "text")
    assert data == b"Ferries sail"
    dropped = {entry.subject: entry.count for entry in report if entry.kind == "dropped"}
    assert dropped == {"document.language": 1, "token": 2, "term": 1}


def test_half_a_character_is_replaced_and_reported():
    data, report = dump(nafconv.Document("a\ud83db"), "text")
    assert (data.decode(), report.count("half-character")) == ("a\ufffdb", 1)
