import json
from pathlib import Path

import nafconv
from tests.commands import kaf, naf, put, run
from tests.support import FIXTURES, edited


def test_corrections_come_back_and_are_reported():
    put({"lock.naf": (FIXTURES / "merge/lock.naf").read_bytes()})
    run("convert lock.naf -o lock.conllu")
    put({"lock.conllu": edited(Path("lock.conllu").read_bytes(), "saw\tsaw", "saw\tsee")})
    result = run("merge lock.naf lock.conllu -o merged.naf --verify --strict")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "lemma “saw” → “see”" in result.stderr
    assert [each.after for each in nafconv.diff("lock.naf", "merged.naf")] == ["see"]


def test_the_stored_report_lists_every_change():
    text = "a b c d e f g"
    put({"a.naf": naf(text), "b.kaf": kaf(text).replace('pos="N"', 'pos="V"')})
    assert run("merge a.naf b.kaf -o c.naf --report r.json -q").stderr == ""
    entries = json.loads(Path("r.json").read_text())["entries"]
    assert [len(e["examples"]) for e in entries if e["code"] == "merge-replaced"] == [7]


def test_standard_output_has_the_format_of_the_base():
    put({"a.kaf": kaf()})
    result = run("merge a.kaf - --layers text,terms", stdin=naf().replace('"gulls"', '"gull"'))
    assert "<KAF" in result.stdout
    assert 'lemma="gull"' in result.stdout
    assert "1\tGulls" in run("merge a.kaf a.kaf --to conllu").stdout


def test_different_texts_write_nothing():
    put({"a.kaf": kaf(), "b.kaf": kaf("Gulls follow herring")})
    result = run("merge a.kaf b.kaf -o c.naf")
    assert result.exit_code == 1
    assert "b.kaf: the texts differ" in result.stderr
    assert "character 13" in result.stderr
    assert not Path("c.naf").exists()


def test_wrong_usage():
    put({"a.kaf": kaf(), "b.kaf": kaf()})
    for arguments in ("a.kaf", "- -", "a.kaf b.kaf -o b.kaf", "a.kaf b.kaf --layers nouns"):
        assert run(f"merge {arguments}").exit_code == 2
