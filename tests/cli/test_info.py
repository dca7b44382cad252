import json
import shutil

from tests.commands import BROKEN_KAF, TWO_TREEBANK_DOCUMENTS, kaf, naf, put, run
from tests.support import FIXTURES


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def test_one_file():
    shown = lines(run("info", FIXTURES / "merge/lock.naf"))
    assert shown[1:6] == [
        "format naf v3",
        "language en",
        "size 1 document, 2 sentences, 68 characters",
        "tag sets pos: letters",
        "morphofeat: penn",
    ]
    assert {"tokens 17", "predicates 1 2 roles", "terms tagger 1"} <= set(shown)


def test_a_corpus_goes_on_after_a_broken_file():
    put({"c/a.kaf": kaf(), "c/b.kaf": BROKEN_KAF, "c/d/e.naf": naf("Terns dive")})
    shutil.make_archive("c", "zip", "c")
    for argument in ("c", "c.zip"):
        result = run(f"info {argument}")
        assert result.exit_code == 1
        assert "b.kaf, line" in result.stderr
        assert {"2 files", "language en (2)", "tokens 2 5"} <= set(lines(result))
    assert {"c/a.kaf", "tokens 3", "2 files"} <= set(lines(run("info c --each")))


def test_json_has_the_total_the_files_and_the_errors():
    put({"a.conllu": TWO_TREEBANK_DOCUMENTS, "b.kaf": kaf(), "c.kaf": BROKEN_KAF})
    data = json.loads(run("info a.conllu b.kaf c.kaf --split --json").stdout)
    assert data["version"] == 1
    assert data["total"]["layers"]["tokens"] == {"count": 5, "kinds": {"token": 5}, "documents": 3}
    assert [(each["input"], each["documents"]) for each in data["files"]] == [
        ("a.conllu", 2),
        ("b.kaf", 1),
    ]
    assert data["files"][1]["formats"][0]["dialect"] == "opener v1.opener"
    assert [error["input"] for error in data["errors"]] == ["c.kaf"]


def test_a_file_cannot_steer_the_terminal():
    assert "\x9b" not in run("info -", stdin=kaf().replace('"en"', '"e\x9bn"')).stdout
