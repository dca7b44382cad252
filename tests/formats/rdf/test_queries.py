"""The queries in the docs give the answers that stand beside them."""

import re

import pytest

from tests.formats.rdf.helpers import harbour, store_of
from tests.support import ROOT

PAGE = (ROOT / "docs" / "formats" / "rdf.md").read_text()
PROLOGUE = re.search(r"(?s)```sparql\n(PREFIX.*?)```", PAGE)[1]
QUERIES = {
    title: (query, table)
    for title, query, table in re.findall(
        r"(?s)\n### ([^\n]*).*?```sparql\n(.*?)```\n\n((?:\|[^\n]*\n)+)", PAGE
    )
}


def answers(document, title):
    rows = store_of(document).query(PROLOGUE + QUERIES[title][0])
    heading = [variable.value for variable in rows.variables]
    return [heading, *([term.value if term else "" for term in row] for row in rows)]


def test_every_query_has_its_answer():
    assert len(QUERIES) == PAGE.count("```sparql") - 1 >= 6


@pytest.mark.parametrize("title", QUERIES)
def test_query_gives_the_documented_answer(title):
    heading, _, *rows = (line[2:-2].split(" | ") for line in QUERIES[title][1].splitlines())
    assert answers(harbour(), title) == [heading, *rows]


def test_mentions_follow_coreference():
    document = harbour()
    document.add("coreference", ["t2"], ["t16"])
    found = answers(document, "All mentions of an entity")
    assert found[1:] == [["4", "Rotterdam"], ["86", "it"]]
