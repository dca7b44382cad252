import json
import os
from pathlib import Path

import pytest

from nafconv.batch.resume import STATE_FILE
from tests.commands import BROKEN_KAF, kaf, listing, put, run, tree


@pytest.fixture(autouse=True)
def corpus(scratch):
    put({f"in/{name}.kaf": kaf(name) for name in ("auks", "gulls", "skuas", "terns")})


def rewritten(command):
    """The outputs that a command writes."""
    for name in listing("out"):
        os.utime(f"out/{name}", (0, 0))
    run(command)
    return [name for name in listing("out") if Path("out", name).stat().st_mtime]


def test_only_what_is_missing_or_outdated_is_done():
    put({"in/mended.kaf": BROKEN_KAF})
    run("kaf2naf in -o out")
    assert rewritten("kaf2naf in -o out --resume") == []
    put({"in/mended.kaf": kaf(), "in/new.kaf": kaf(), "in/gulls.kaf": kaf("shags")})
    os.utime("in/gulls.kaf", (1, 1))  # An edit counts even if it makes the file look older.
    put({"out/skuas.naf": "<NAF"})
    Path("out/terns.naf").unlink()
    redone = ["gulls.naf", "mended.naf", "new.naf", "skuas.naf", "terns.naf"]
    assert rewritten("kaf2naf in -o out --resume") == redone
    run("kaf2naf in -o fresh")
    assert tree("out") == tree("fresh")


def test_without_resume_everything_is_done():
    run("kaf2naf in -o out")
    assert len(rewritten("kaf2naf in -o out")) == 4


@pytest.mark.parametrize(
    ("first", "second", "redone"),
    [
        ("", "--naf-version 3.1", 4),
        ("", "--encoding latin-1", 4),
        ("", "--verify", 4),
        ("--verify --strict", "--verify", 0),
        ("", "-q --jobs 1", 0),
    ],
)
def test_options_that_matter_make_output_outdated(first, second, redone):
    run(f"kaf2naf in -o out {first}")
    assert len(rewritten(f"kaf2naf in -o out --resume {second}")) == redone


def test_the_report_of_a_resumed_run_covers_the_whole_corpus():
    run("kaf2naf in -o out --report whole.json")
    Path("out/auks.naf").unlink()
    result = run("kaf2naf in -o out --resume --report resumed.json")
    assert "converted 1 file " in result.stderr
    assert "3 up to date" in result.stderr
    assert Path("resumed.json").read_text() == Path("whole.json").read_text()


def test_runs_over_other_inputs_do_not_make_it_forget():
    run("kaf2naf in/auks.kaf in/gulls.kaf -o out")
    run("kaf2naf in/skuas.kaf -o out")
    assert rewritten("kaf2naf in -o out --resume") == ["terns.naf"]


def test_companions_count_on_both_sides():
    run("kaf2pair in -o out")
    Path("out/auks.txt").unlink()
    assert rewritten("kaf2pair in -o out --resume") == ["auks.pair", "auks.txt"]
    Path("out").rename("pairs")
    run("pair2naf pairs -o out")
    put({"pairs/gulls.txt": "edited"})
    assert rewritten("pair2naf pairs -o out --resume") == ["gulls.naf"]


def test_damaged_or_foreign_state_only_costs_work():
    run("kaf2naf in -o out")
    state = Path("out", STATE_FILE)
    auks, gulls, skuas, terns = state.read_text().splitlines()
    assert json.loads(auks)["version"] == 1
    newer = json.dumps({**json.loads(gulls), "version": 2})
    state.write_text("\n".join([auks, newer, "[]", "7", skuas, terns[:-20]]))
    assert rewritten("kaf2naf in -o out --resume") == ["gulls.naf", "terns.naf"]
