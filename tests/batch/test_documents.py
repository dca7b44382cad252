"""Many inputs into one file, and one input into many."""

import json
from pathlib import Path

import pytest

import nafconv
from tests.commands import BROKEN_KAF, TWO_TREEBANK_DOCUMENTS, kaf, listing, put, run


def statuses():
    return [file["status"] for file in json.loads(Path("r.json").read_text())["files"]]


def test_inputs_are_joined_in_order_without_the_broken_ones():
    put({"in/a.kaf": kaf("Gulls"), "in/b.kaf": BROKEN_KAF, "in/c/d.kaf": kaf("Terns Terns")})
    put({"half.tally": "Auks\nAuks\nspoilt\n", "whole.tally": "Skuas\nShags\n"})
    result = run("convert whole.tally half.tally in -o all.tally --report r.json")
    assert result.exit_code == 1
    assert Path("all.tally").read_text() == "Skuas\nShags\nGulls\nTerns Terns\n"
    assert statuses() == ["converted", "failed", "converted", "failed", "converted"]
    assert json.loads(Path("r.json").read_text())["totals"]["dropped"] > 0


def test_joining_to_standard_output_with_standard_input():
    put({"a.kaf": kaf("Gulls")})
    assert run("kaf2tally a.kaf -", stdin=kaf("Terns")).stdout == "Gulls\nTerns\n"


def test_a_folder_into_one_treebank_file():
    put({"in/a.kaf": kaf("Gulls"), "in/b.kaf": kaf("Terns")})
    assert run("convert in -o all.conllu.gz --verify").exit_code == 0
    documents = nafconv.read_all("all.conllu.gz", split=True)
    assert [document.text.strip() for document in documents] == ["Gulls", "Terns"]


@pytest.mark.parametrize("output", ["", "-o all.naf"])
def test_a_format_of_one_document_cannot_join(output):
    put({"in/a.kaf": kaf(), "in/b.kaf": kaf()})
    result = run(f"kaf2naf in {output}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "write to a folder" in result.stderr
    assert listing(".") == ["in/a.kaf", "in/b.kaf"]


def test_strict_refuses_the_whole_joined_file():
    put({"in/a.tally": "Gulls\n", "in/b.kaf": kaf()})
    assert run("convert in -o all.tally --strict --report r.json").exit_code == 3
    assert statuses() == ["refused", "refused"]
    assert not Path("all.tally").exists()


def test_nothing_readable_gives_no_file():
    put({"in/a.kaf": BROKEN_KAF})
    result = run("convert in -o all.tally")
    assert (result.exit_code, result.stderr.count("error:")) == (1, 1)
    assert not Path("all.tally").exists()


def test_the_joined_file_is_never_one_of_the_inputs():
    put({"in/a.tally": "Gulls\n", "in/all.tally": "Terns\n"})
    assert run("convert in -o in/all.tally").exit_code == 2
    assert Path("in/all.tally").read_text() == "Terns\n"


def test_split_names_files_after_their_documents():
    put({"in/birds.conllu": TWO_TREEBANK_DOCUMENTS, "in/more.conllu": TWO_TREEBANK_DOCUMENTS})
    assert run("conllu2naf in/birds.conllu --split -o one").exit_code == 0
    assert run("conllu2naf - --split -o piped", stdin=TWO_TREEBANK_DOCUMENTS).exit_code == 0
    assert run("conllu2naf in --split -o both").exit_code == 0
    assert listing("one") == listing("piped") == ["dune.naf", "harbour.naf"]
    assert listing("both") == [f"{a}/{b}" for a in ("birds", "more") for b in listing("one")]
    assert nafconv.read("one/dune.naf").text.strip() == "Terns"


def test_names_from_documents_are_made_safe_and_unique():
    put({"a.tally": f"../../up=1\nsame=2\nSAME=3\n4\n..=5\n{'é' * 300}=6\n"})
    assert run("tally2text a.tally -o out").exit_code == 0
    names = ["000004", "000005", "SAME~3", "same", "up", "é" * 75]
    assert listing("out") == [f"{name}.txt" for name in names]


def test_a_file_that_breaks_midway_leaves_none_of_its_documents():
    put({"in/half.tally": "Auks\nAuks\nspoilt\n", "in/one.tally": "Gulls\n"})
    assert run("tally2text in -o out").exit_code == 1
    assert listing("out") == ["one.txt"]


def test_documents_do_not_spill_into_a_folder_of_other_outputs():
    put({"in/a.tally": "x=Auks\ny=Auks\n", "in/a/x.tally": "Gulls\n"})
    assert "[output-clash]" in run("tally2text in -o out").stderr
    assert Path("out/a/x.txt").read_text() == "Gulls"
    put({"in/a.conllu": TWO_TREEBANK_DOCUMENTS, "in/a/x.conllu": TWO_TREEBANK_DOCUMENTS})
    assert run("conllu2naf in --split -o split").exit_code == 2
    assert not Path("split").exists()
