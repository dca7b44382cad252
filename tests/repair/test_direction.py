import pytest

from tests.support import dump, load, naf, tokens_and_terms

WORDS = tokens_and_terms("old/G dogs/N chase/V young/G cats/N")
HEAD_FIRST = {("t3", "t2"), ("t3", "t5"), ("t2", "t1"), ("t5", "t4")}


def read(links, words=WORDS, **options):
    rows = (link.split(":") for link in links.split())
    deps = "".join(f'<dep from="t{a}" to="t{b}" rfunc="{label}"/>' for a, b, label in rows)
    return load(naf(f"{words}<deps>{deps}</deps>"), **options)


def ends(document):
    return {(link.source, link.target) for link in document.dependencies}


@pytest.mark.parametrize(
    ("links", "reversals"),
    [
        ("2:3:subj 3:5:dobj 2:1:mod 5:4:mod", 1),
        ("2:3:subj 5:3:dobj 1:2:mod 4:5:mod", 4),
        ("3:2:subj 3:5:dobj 2:1:mod 5:4:mod", 0),
        ("3:2:nsubj 3:5:obj 2:1:amod 5:4:amod", 0),
        ("2:3:nsubj 5:3:obj 1:2:amod 4:5:amod", 4),
    ],
)
def test_dependencies_end_up_head_first(links, reversals):
    document = read(links)
    assert ends(document) == HEAD_FIRST
    assert document.report.count("dependency-reversed") == reversals


def test_without_tags_the_shape_of_the_graph_decides():
    document = read("1:3:a 2:3:b 4:3:c 5:3:d", tokens_and_terms("a/ b/ c/ d/ e/"))
    assert {link.source for link in document.dependencies} == {"t3"}


def test_without_evidence_nothing_is_turned():
    assert ends(read("1:2:x")) == {("t1", "t2")}


def test_the_option_overrides_the_evidence_and_the_output_is_not_turned_again():
    document = read("2:3:subj", dep_direction="head-first")
    assert ends(document) == ends(load(dump(document, "naf")[0])) == {("t2", "t3")}
    assert ends(read("3:2:subj", dep_direction="dependent-first")) == {("t2", "t3")}


def test_an_unfamiliar_label_does_not_stop_the_kyoto_repair():
    assert ends(read("2:3:subj 3:5:dobj 3:4:tmp")) == {("t3", "t2"), ("t3", "t5"), ("t3", "t4")}


@pytest.mark.parametrize("label", ["nmod", "mod"])
def test_one_adjective_over_a_noun_turns_nothing(label):
    document = read(f"1:3:{label} 3:2:case", tokens_and_terms("Most/ADJ of/ADP rooms/NOUN"))
    assert document.report.count("dependency-reversed") == 0
