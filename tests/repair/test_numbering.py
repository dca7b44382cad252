import pytest

from tests.support import load, naf


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("s1 s1 s2", "1 1 2"),
        ("s_3 s_7", "3 7"),
        ("0 0 1", "1 1 2"),
        ("7 26 26", "7 26 26"),
        ("a1 b1 b1", "1 2 2"),
        ("intro -1 1.2", "1 2 3"),
        ("_ 4 _ 5", "4 4 4 5"),
        ("_ _", "1 1"),
    ],
)
def test_sentences_are_numbered(labels, expected):
    tokens = [f'<wf id="w{n}" sent="{label}">a</wf>' for n, label in enumerate(labels.split())]
    document = load(naf(f"<text>{''.join(tokens)}</text>".replace(' sent="_"', "")))
    assert [token["sent"] for token in document.tokens] == expected.split()
    changes = document.report.count("renumbered") + document.report.count("sentence-supplied")
    assert changes == sum(a != b for a, b in zip(labels.split(), expected.split(), strict=True))


def test_falling_numbers_stay_and_are_flagged():
    document = load(naf('<text><wf id="a" sent="9">a</wf><wf id="b" sent="2">b</wf></text>'))
    assert [token["sent"] for token in document.tokens] == ["9", "2"]
    assert document.report.count("sentence-order") == 1
