"""Which tokens of two differing texts `diff` takes for counterparts."""

import random

import pytest

from nafconv.comparison.alignment import aligned


def prose(size, seed):
    """Words in which, as in real text, a few are everywhere."""
    chance = random.Random(seed)
    return [f"w{int(chance.paretovariate(0.4))}" for _ in range(size)]


def test_every_replaced_word_of_a_long_text_keeps_its_place():
    old = prose(5000, 0)
    new = [word + "!" if position % 37 == 5 else word for position, word in enumerate(old)]
    assert sorted(aligned(old, new)) == [(position, position) for position in range(5000)]


@pytest.mark.parametrize("at", [1, 30, 70, 95, 100, 2500])
@pytest.mark.parametrize("size", [1, 40, 300, 1500])
def test_the_text_after_an_inserted_or_deleted_passage_is_found_again(at, size):
    old = ["First", *prose(4000, 1), "last"]
    new = ["first", *old[1:at], "(", *prose(size, 2), ")", *old[at:-1], "Last"]
    expected = [(n, n if n < at else n + size + 2) for n in range(len(old))]
    assert sorted(aligned(old, new)) == expected
    assert sorted(aligned(new, old)) == [pair[::-1] for pair in expected]


@pytest.mark.parametrize("seed", range(20))
def test_counterparts_are_in_order_and_each_is_taken_once(seed):
    chance = random.Random(seed)
    old = prose(chance.randrange(600), seed)
    new = list(old)
    for _ in range(chance.randrange(30)):
        at = chance.randrange(len(new) + 1)
        new[at : at + chance.randrange(9)] = prose(chance.randrange(9), at)
    pairs = sorted(aligned(old, new))
    for side, words in enumerate((old, new)):
        positions = [pair[side] for pair in pairs]
        assert positions == sorted(set(positions) & set(range(len(words))))
