"""Generated documents, with every kind of annotation."""

import pytest
from hypothesis import given, settings

import nafconv
from tests.strategies import documents
from tests.support import dump, load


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
