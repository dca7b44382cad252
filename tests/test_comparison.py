import re

import pytest

import nafconv
from nafconv.comparison import unreported
from nafconv.report import Code
from tests.support import FIXTURES, edited, load

HARBOUR = (FIXTURES / "naf/all-layers.naf").read_bytes()


def after(old, new):
    return [str(each) for each in nafconv.diff(load(HARBOUR), load(edited(HARBOUR, old, new)))]


def test_ids_and_the_order_of_a_layer_do_not_matter():
    ids = set(re.findall(rb' id="([^"]+)"', HARBOUR))
    renamed = re.sub(rb'="([^"]+)"', lambda m: b'="x%s"' % m[1] if m[1] in ids else m[0], HARBOUR)
    other = load(renamed)
    for layer in ("dependencies", "entities", "predicates", "temporal_relations"):
        other.layer(layer).reverse()
    assert other.tokens[0].id == "xw1"
    assert nafconv.diff(load(HARBOUR), other) == []


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            'lemma="storm"',
            'lemma="gale"',
            "~ term “storm” (t9, sentence 1): lemma “storm” → “gale”",
        ),
        (
            '<dep from="t4" to="t6"',
            '<dep from="t3" to="t6"',
            "~ dependency “closed” → “Monday” (sentence 1): now “harbour → Monday”",
        ),
        (' lemma="sailor"', "", "- term “Sailors” (t14, sentence 2): lemma “sailor”"),
        ('xml:lang="en"', 'xml:lang="nl"', "~ document: language “en” → “nl”"),
        (
            '"DATE"><references><span>',
            '"DATE"><references><span><target id="t5"/>',
            "~ entity “Monday” (e2, sentence 1): span “Monday” → “on Monday”",
        ),
        (
            '<clink id="clink1" from="pr2" to="pr1" relType="CAUSE"/>',
            "",
            "- causal link “hit” → “closed” relType=“CAUSE” (clink1, sentence 1)",
        ),
    ],
)
def test_one_edit_is_one_readable_difference(old, new, expected):
    assert after(old, new) == [expected]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('confidence="0.80"', 'confidence="0.8"'),
        ('reference="Port"', 'reference="Dock"'),
        (' primary="yes"', ""),
        ('"t12" head="yes"', '"t12"'),
        ('label="RP"', 'label="IN"'),
        ('anchorTimeID="tmx0"', 'anchorTimeID="tmx1"'),
        ('version="1.2"', 'version="1.3"'),
        ('head="t12.2"', 'head="t12.1"'),
        ('from="nter10" to="nter9"', 'from="nter10" to="nter6"'),
        ('offset="0" length="71"', 'offset="0" length="70"'),
        ('<factvalue id="w17"', '<factvalue id="w15"'),
        ("</NAF>", "<private/></NAF>"),
    ],
)
def test_no_edit_goes_unnoticed(old, new):
    assert after(old, new)


def test_the_order_of_a_nodes_children_matters():
    other = load(HARBOUR)
    other.layer("constituency")[0].children.reverse()
    assert [each.subject for each in nafconv.diff(load(HARBOUR), other)] == ["tree_edge"]


def words(text):
    document = nafconv.Document(text)
    for word in re.finditer(r"\S+", text):
        document.add("term", [document.add("token", region=word.span(), sent="1")], lemma="x")
    return document


def test_other_spacing_is_one_difference():
    assert [each.subject for each in nafconv.diff(words("a b c"), words(" a\nb  c"))] == [
        "document.text"
    ]


def test_a_changed_word_does_not_displace_the_rest():
    found = nafconv.diff(words("a b c d e"), words("a long c d new e"))
    assert [(each.change, each.subject) for each in found] == [
        ("changed", "document.text"),
        ("changed", "token.form"),
        ("added", "token"),
        ("added", "term"),
    ]


def test_files_are_compared_across_formats():
    assert nafconv.diff(FIXTURES / "kaf/otters.kaf", FIXTURES / "expected/otters.naf") == []


@pytest.mark.parametrize(
    ("subject", "count", "left"), [("entity", 2, 0), ("entity", 1, 1), ("chunk", 2, 2)]
)
def test_a_report_excuses_only_what_it_counts(subject, count, left):
    original, poorer, report = load(HARBOUR), load(HARBOUR), nafconv.Report()
    poorer.entities.clear()
    report.add(Code("lost", "dropped", "", ""), subject, count=count)
    assert len(unreported(original, poorer, report)) == left


def test_an_unknown_element_in_a_tree_is_no_node():
    data = edited(HARBOUR, "<tree>", "<tree><odd/>")
    other = load(data)
    other.layer("constituency")[0].children.insert(
        0, nafconv.Annotation("extension", None, {"#name": "x"})
    )
    assert [each.change for each in nafconv.diff(load(data), other)] == ["added"]


def test_a_token_that_moved_keeps_its_annotations():
    moved = load(HARBOUR)
    moved.tokens[-1].start -= 1
    assert [(d.change, d.subject) for d in nafconv.diff(load(HARBOUR), moved)] == [
        ("changed", "token.span")
    ]


def test_an_empty_language_is_none():
    assert nafconv.diff(nafconv.Document("a", ""), nafconv.Document("a")) == []
