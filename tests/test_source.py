import bz2
import gzip
import io
import lzma
import os
import random
import re
import subprocess
import sys
import threading
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nafconv.errors import NafconvError, UsageError
from nafconv.report import Report
from nafconv.source import Source
from nafconv.source.compression import CHUNK_SIZE

COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}
TEXT = "".join(f"{number}\tcafé\n" for number in range(20_000))
DATA = TEXT.encode()


class Pipe(io.RawIOBase):
    """A stream that cannot seek, and gives only a few bytes at a time."""

    def __init__(self, data, step=1000):
        self.data, self.step, self.taken = data, step, 0

    def read(self, size):
        piece = self.data[self.taken : self.taken + min(size, self.step)]
        self.taken += len(piece)
        return piece


def source_of(data, **options):
    return Source(io.BytesIO(data), name="sample", **options)


def lines_of(data):
    return list(source_of(data).lines(Report()))


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
class TestCompression:
    def test_is_told_by_content(self, compress, tmp_path):
        path = tmp_path / "plain.txt"
        path.write_bytes(compress(DATA))
        source = Source(path)
        assert source.head().startswith("0\tcafé\n")
        assert source.bytes() == DATA
        assert list(source.lines(Report())) == TEXT.splitlines()

    def test_from_a_pipe_that_drips(self, compress):
        assert Source(Pipe(compress(b"one two"), step=1)).bytes() == b"one two"

    def test_every_member_is_read(self, compress):
        data = compress(DATA) + compress(b"") + bytes(8) + compress(b"more") + bytes(512)
        assert source_of(data).bytes() == DATA + b"more"

    def test_cut_short(self, compress):
        with pytest.raises(NafconvError, match=r"sample: the \w+ data is cut short"):
            source_of(compress(DATA)[:-5]).bytes()

    def test_a_damaged_second_member_is_not_passed_over(self, compress):
        with pytest.raises(NafconvError, match=r"is corrupt .*\[damaged-compression\]"):
            lines_of(compress(DATA) + b"??" + compress(DATA)[2:])


@pytest.mark.parametrize("data", [b"BZh9 is how bzip2 starts", b"x^2 + y^2"])
def test_text_that_starts_like_compressed_data(data, tmp_path):
    path = tmp_path / "misnamed.gz"
    path.write_bytes(data)
    assert Source(path).head() == Source(path).text(Report()) == data.decode()


def test_zlib_shows_in_the_head_and_is_inflated_only_on_request():
    packed = zlib.compress(DATA)
    source = source_of(packed)
    assert source.head().startswith("0\tcafé")
    assert source.bytes() == packed
    assert source.inflated() == DATA
    with pytest.raises(NafconvError, match="zlib data is cut short"):
        source_of(packed[:-9]).inflated()


def test_head_and_lines_read_no_further_than_they_need():
    pipe = Pipe(DATA * 30, step=CHUNK_SIZE)
    source = Source(pipe)
    source.head()
    assert pipe.taken == CHUNK_SIZE
    assert next(source.lines(Report())) == "0\tcafé"
    assert pipe.taken < len(pipe.data) / 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-be"])
def test_head_decodes_unicode(encoding):
    assert source_of("<KAF>é".encode(encoding)).head() == "<KAF>é"


def test_head_takes_any_bytes():
    chance = random.Random(8)
    for start in (b"", b"\xff\xfe", b"\x00\x00\xfe\xff", b"x\x9c", b"<\0"):
        for size in range(40):
            assert len(source_of(start + chance.randbytes(size)).head()) <= 1000


def test_a_pipe_can_be_read_again():
    source = Source(Pipe(DATA))
    assert source.name == "<stream>"
    assert next(source.lines(Report())) == "0\tcafé"
    assert source.bytes() == source.bytes() == DATA


def test_a_stream_is_read_from_where_it_stands_and_left_open():
    stream = io.BytesIO(b"skip keep")
    stream.seek(5)
    source = Source(stream)
    assert (source.head(), source.bytes()) == ("keep", b"keep")
    assert not stream.closed


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_named_pipe(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    threading.Thread(target=path.write_bytes, args=[DATA], daemon=True).start()
    source = Source(path)
    assert source.head().startswith("0\t")
    assert source.bytes() == DATA


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", []),
        (b"a", ["a"]),
        (b"a\n\n", ["a", ""]),
        (b"a\r\n\r\nb\r\n", ["a", "", "b"]),
        (b"a\r\rb\r\r", ["a", "", "b", ""]),
        (b"a\r\r\n\r\r\nb", ["a", "", "b"]),
        ("a\x0b\x0c\x85\u2028b".encode(), ["a\x0b\x0c\x85\u2028b"]),
    ],
)
def test_line_ends(data, expected):
    assert lines_of(data) == expected


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.text("a\r\né😀", max_size=12), st.integers(0, 12), st.sampled_from(["utf-8", "utf-16"]))
def test_lines_do_not_depend_on_where_a_chunk_ends(tail, overlap, encoding):
    text = "x" * (CHUNK_SIZE - overlap) + tail + "."
    assert lines_of(text.encode(encoding)) == re.split("\r\r\n|\r\n|\r|\n", text)


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "no such file"), (".", "is a directory"), ("a\0b", "null")]
)
def test_a_path_that_cannot_be_read(name, cause, tmp_path):
    with pytest.raises(NafconvError, match=rf"{cause}.*\[unreadable\]"):
        Source(tmp_path / name).bytes()


def test_a_stream_in_text_mode():
    with pytest.raises(UsageError, match="binary mode, not StringIO"):
        Source(io.StringIO("text"))


@pytest.mark.parametrize("path", ["sys.argv[1]", r"'mon caf\xe9.txt'"])
@pytest.mark.parametrize("utf8_mode", ["0", "1"])
def test_spaces_and_accents_in_a_name_under_the_c_locale(path, utf8_mode, tmp_path):
    (tmp_path / "mon café.txt").write_bytes(b"content")
    program = (
        f"import sys; from nafconv.source import Source; source = Source({path});"
        "print(ascii(source.name), source.head())"
    )
    locale = {"LC_ALL": "C", "PYTHONUTF8": utf8_mode, "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", program, "mon café.txt"]
    output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | locale, text=True)
    assert output == "'mon caf\\xe9.txt' content\n"
