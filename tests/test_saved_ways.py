"""A sample saved in each way that people save files reads as the clean one does."""

import bz2
import gzip
import lzma
import re
import subprocess
import sys

import pytest

import nafconv
from tests.support import FIXTURES, dump, load

XML = ["input/ferry.kaf", "input/ferry.naf"]
CONLLU = "input/ferry.conllu"
ANNOTATED = [*XML, CONLLU]
ALL = [*ANNOTATED, "text/ferry.txt"]
GUESS, AROUND = "guessed-encoding", "text-around-xml"


def declaring(encoding, text):
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


def after_declaration(line):
    return lambda text: text.replace("?>\n", f"?>\n{line}\n", 1)


# The samples that a way applies to, how it changes their text, and the code that it adds.
WAYS = {
    "utf-8 mark": (ALL, lambda text: text.encode("utf-8-sig"), None),
    "utf-16": (ALL, lambda text: declaring("UTF-16", text).encode("utf-16"), None),
    "utf-32": (ALL, lambda text: declaring("UTF-32", text).encode("utf-32"), None),
    "utf-16 unmarked": (ALL, lambda text: text.encode("utf-16-be"), GUESS),
    "windows-1252": (ALL, lambda text: text.encode("cp1252"), GUESS),
    "gzip": (ALL, lambda text: gzip.compress(text.encode()), None),
    "bzip2": (ALL, lambda text: bz2.compress(text.encode()), None),
    "xz": (ALL, lambda text: lzma.compress(text.encode("utf-8-sig")), None),
    "crlf": (ANNOTATED, lambda text: text.replace("\n", "\r\n"), None),
    "cr": (ANNOTATED, lambda text: text.replace("\n", "\r"), None),
    "no last line end": (XML, str.rstrip, None),
    "declared code page": (XML, lambda text: declaring("cp1252", text).encode("cp1252"), None),
    "utf-16 declared utf-8": (XML, lambda text: text.encode("utf-16"), GUESS),
    "utf-8 declared utf-16": (XML, lambda text: declaring("UTF-16", text), GUESS),
    "utf-8 declared latin-1": (XML, lambda text: declaring("ISO-8859-1", text), GUESS),
    "no declaration": (XML, lambda text: text.partition("\n")[2], None),
    "blank lines first": (XML, lambda text: f"\n\n{text}", AROUND),
    "log first": (XML, lambda text: f"Reading <stdin>\nLoaded in 3 s\n{text}", AROUND),
    "log after declaration": (XML, after_declaration("Loading model"), AROUND),
    "log last": (XML, lambda text: f"{text}Done.\n", AROUND),
    "absent dtd": (XML, after_declaration('<!DOCTYPE NAF SYSTEM "C:\\naf.dtd">'), None),
    "default namespace": (
        XML,
        lambda text: re.sub("<([KN]AF) ", r'<\1 xmlns="urn:example" ', text),
        "default-namespace",
    ),
    "form feed": (
        ["input/ferry.naf"],
        lambda text: text.replace("sails to", "sails\x0cto"),
        "forbidden-character-read",
    ),
}


def text_of(sample):
    return (FIXTURES / sample).read_text(encoding="utf-8")


def codes(document):
    return {entry.code for entry in document.report}


def read_like_the_clean_one(sample, path, data):
    """The codes that the copy adds to the report."""
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    clean, copy = nafconv.read(FIXTURES / sample), nafconv.read(path)
    assert "Liège" in clean.text
    assert (copy.format, copy.text) == (clean.format, clean.text)
    assert not nafconv.diff(clean, copy)
    return codes(copy) - codes(clean)


@pytest.mark.parametrize(
    ("sample", "way"), [(sample, way) for way, row in WAYS.items() for sample in row[0]]
)
def test_each_way_of_saving(sample, way, tmp_path):
    _, save, code = WAYS[way]
    # Without an extension, only the content can tell the format.
    path = tmp_path / ("copy.txt" if sample.endswith(".txt") else "copy")
    assert read_like_the_clean_one(sample, path, save(text_of(sample))) == {code} - {None}


@pytest.mark.parametrize("name", ["A.KAF", "a.naf", "a.conllu", "a.txt", "a.xml", "mon café.gz"])
@pytest.mark.parametrize("sample", ANNOTATED)
def test_misleading_names(sample, name, tmp_path):
    assert read_like_the_clean_one(sample, tmp_path / name, text_of(sample)) == set()


@pytest.mark.parametrize(
    ("old", "new"), [(r"\n+\Z", ""), (r"\n\n", "\n\n\n \n"), (r"(?m)(\t[^\t\n]+)$", "\\1\t\t")]
)
def test_untidy_conllu(old, new, tmp_path):
    read_like_the_clean_one(CONLLU, tmp_path / "copy", re.sub(old, new, text_of(CONLLU)))


def test_conllu_with_spaces_for_tabs_says_so():
    with pytest.raises(nafconv.NafconvError, match=r"line 3\b.*spaces"):
        load(text_of(CONLLU).replace("\t", "  "))


@pytest.mark.parametrize("tag", ["<NAF>", "<graph id=1>"])
def test_a_tag_in_running_text_does_not_make_it_xml(tag, tmp_path):
    assert load(f"# note = see {tag}\n{text_of(CONLLU)}").format == "conllu"
    (tmp_path / "a.txt").write_text(f"The {tag} element comes first.")
    assert nafconv.read(tmp_path / "a.txt").format == "text"


@pytest.mark.parametrize("sample", ANNOTATED)
def test_the_command_reads_a_pipe_in_a_named_encoding(sample):
    command = [sys.executable, "-m", "nafconv", "convert", "-", "--to", "text", "-q"]
    data = gzip.compress(text_of(sample).encode("mac-roman"))
    output = subprocess.check_output([*command, "--encoding", "mac-roman"], input=data)
    assert output == dump(nafconv.read(FIXTURES / sample), "text")[0]
