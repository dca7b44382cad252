"""Generated documents, with every kind of annotation."""

import pytest
from hypothesis import given, settings

import nafconv
from tests.strategies import documents
from tests.support import dump, load, naf, tokens_and_terms


@pytest.mark.parametrize("format", ["naf", "kaf", "conllu", "stanza"])
@settings(max_examples=40, derandomize=True, deadline=None)
@given(document=documents())
def test_an_unedited_export_changes_nothing(format, document):
    base = load(dump(document, "naf")[0])
    merged = nafconv.merge(base, load(dump(base, format)[0], format), prune=True)
    assert nafconv.diff(base, merged) == []


@settings(max_examples=40, derandomize=True, deadline=None)
@given(documents())
def test_merging_twice_is_merging_once(document):
    other = load(dump(document, "naf")[0])
    once = nafconv.merge(nafconv.Document(other.text), other)
    assert nafconv.diff(once, nafconv.merge(once, other)) == []


def test_a_new_dependency_brings_its_unknown_content():
    words = tokens_and_terms("we/O go/V")
    link = '<deps><dep from="t2" to="t1" rfunc="nsubj"><note/></dep></deps>'
    other = load(naf(words + link))
    assert nafconv.diff(other, nafconv.merge(load(naf(words)), other)) == []
