from tests.support import load, naf, span, tokens_and_terms


def test_trees_that_count_from_zero_again_keep_their_own_edges():
    trees = "".join(
        f'<tree><nt id="n" label="{label}"/><t id="x">{span(term)}</t>'
        '<edge from="x" to="n"/></tree>'
        for label, term in (("NP", "t1"), ("VP", "t2"))
    )
    document = load(naf(f"{tokens_and_terms('we/O go/V')}<constituency>{trees}</constituency>"))
    edges = [tree.children[-1] for tree in document.layer("constituency")]
    found = [(document[edge.target]["label"], document[edge.source].targets) for edge in edges]
    assert found == [("NP", ["t1"]), ("VP", ["t2"])]
    assert document.report.count("duplicate-id") == 2


def test_an_id_shared_by_two_kinds_is_resolved_by_the_kind_expected():
    body = f'<text><wf id="1">a</wf></text><terms><term id="1">{span("1")}</term></terms>'
    document = load(naf(f'{body}<entities><entity id="e">{span("1")}</entity></entities>'))
    assert (document["e"].targets, document["t1"].targets) == (["t1"], ["w1"])


def test_in_joined_documents_the_second_term_means_the_second_token():
    document = load(naf(tokens_and_terms("one/O") + tokens_and_terms("two/O")))
    assert [document.text_of(term) for term in document.terms] == ["one", "two"]


def test_a_reference_to_a_duplicate_is_flagged_where_it_is_ambiguous():
    entities = f'<entities><entity id="e">{span("t1")}</entity></entities>'
    document = load(naf(tokens_and_terms("one/O") + tokens_and_terms("two/O") + entities))
    assert document.text_of(document["e"]) == "one"
    assert document.report.count("ambiguous-reference") == 1


def test_bare_numbers_meet_their_prefixed_references():
    body = f'<text><wf id="w1">Oslo</wf></text><terms><term id="1">{span("1")}</term></terms>'
    document = load(naf(f'{body}<entities><entity id="e">{span("t1")}</entity></entities>'))
    assert document.text_of(document["e"]) == "Oslo"
    assert document.report.count("reference-completed") == 2


def test_a_new_name_never_takes_an_existing_one():
    document = load(naf('<text><wf id="1">a</wf><wf id="w1">b</wf><wf id="x y">c</wf></text>'))
    assert [token.id for token in document.tokens] == ["w1_2", "w1", "x_y"]


def test_dangling_and_wrong_targets_are_flagged_and_kept():
    chunks = f'<chunks><chunk id="c">{span("t9", "w1", "t1", "t1")}</chunk></chunks>'
    document = load(naf(tokens_and_terms("a/D") + chunks))
    assert document["c"].targets == ["t9", "w1", "t1"]
    codes = ("dangling-reference", "wrong-target", "repeated-target")
    assert [document.report.count(code) for code in codes] == [1, 1, 1]


def test_a_token_without_an_id_gets_one_that_nothing_points_at():
    document = load(naf(f'<text><wf>a</wf></text><terms><term id="t">{span("w1")}</term></terms>'))
    assert (document.tokens[0].id, document.report.count("dangling-reference")) == ("w1_2", 1)


def test_a_link_without_an_id_beside_one_with_an_empty_id():
    times = '<timeExpressions><timex3 id="a"/></timeExpressions>'
    links = '<tlink id="" from="a" to="a"/><tlink from="a" to="a"/>'
    links = f"<temporalRelations>{links}</temporalRelations>"
    assert [link.source for link in load(naf(times + links)).layer("temporal_relations")] == [
        "a",
        "a",
    ]
