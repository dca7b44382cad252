"""Real files: what an export made is never mistaken for a correction."""

import pytest

import nafconv
from tests.merging.samples import changes, corrected, noted
from tests.support import MALFORMED_KAF, corpus, dump, load, shared

ROUTES = {
    "conllu": ("conllu", {}),
    "ud": ("conllu", {"ud": True}),
    "spacy": ("spacy", {}),
    "stanza": ("stanza", {}),
}
FILES = [name for name in corpus("kaf/*", "naf/*") if not name.endswith(MALFORMED_KAF)]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("name", FILES)
def test_an_unedited_export_changes_nothing(name, route):
    if route == "spacy":
        pytest.importorskip("spacy")
    base = nafconv.read(shared(name))
    format, options = ROUTES[route]
    merged = nafconv.merge(base, load(dump(base, format, **options)[0], format), prune=True)
    assert nafconv.diff(base, merged) == []
    assert noted(merged) == {}


@pytest.mark.parametrize("language", ["en", "nl"])
def test_a_newsreader_file_comes_back_with_exactly_two_corrections(language):
    base = nafconv.read(shared(f"corpus/naf/cltl-EventCoreference__wikinews_1173_{language}.naf"))
    assert all(map(base.layer, ["predicates", "time_expressions"]))
    rows = [line.split("\t") for line in dump(base, "conllu")[0].decode().split("\n")]
    row = next(row for row in rows if len(row) == 10 and row[0] == "4")
    head = next(each for each in "12" if each != row[6])
    merged = nafconv.merge(base, corrected(base, {row[1]: {"lemma": "mended", "head": head}}))
    written = load(dump(merged, "naf")[0])
    assert [subject for subject, *_ in changes(base, written)] == ["term.lemma", "dependency"]
    assert changes(base, written)[0][1:] == (row[2], "mended")
