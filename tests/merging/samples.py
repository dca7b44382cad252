"""Documents to merge, and ways to edit their exports."""

import nafconv
from tests.support import FIXTURES, dump, load

LOCK = FIXTURES / "merge/lock.naf"
BARGE = FIXTURES / "merge/barge.kaf"
COLUMNS = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"]


def corrected(base, edits, **options):
    """The CoNLL-U export, with cells replaced in the first row that has each form."""
    rows = [line.split("\t") for line in dump(base, "conllu", **options)[0].decode().split("\n")]
    for form, cells in edits.items():
        row = next(row for row in rows if row[1:2] == [form])
        for column, value in cells.items():
            assert row[COLUMNS.index(column)] != value
            row[COLUMNS.index(column)] = value
    return load("\n".join(map("\t".join, rows)))


def tokenized(text, words=None):
    """A document with a term for each word."""
    document, at = nafconv.Document(text), 0
    for word in (words or text).split():
        start = text.index(word, at)
        at = start + len(word)
        document.add("term", [document.add("token", region=(start, at), sent="1")])
    return document


def changes(base, merged):
    return [(each.subject, each.before, each.after) for each in nafconv.diff(base, merged)]


def noted(merged):
    """The merge's own entries."""
    return {(e.code, e.subject): e.count for e in merged.report if e.code.startswith("merge-")}


def entities(document):
    return [(each.get("type"), document.text_of(each)) for each in document.entities]
