"""What a release wrote opens whole in every later one. These files are never regenerated."""

import json

import pytest

import nafconv
from tests.support import FIXTURES, dump

STORED = FIXTURES / "stored"


@pytest.mark.parametrize(
    ("stored", "source"),
    [
        ("otters-1.naf", "kaf/otters.kaf"),
        ("all-layers-1.naf", "naf/all-layers.naf"),
        ("all-layers-1.spacy", "naf/all-layers.naf"),
        ("harbour-1.naf", "conllu/harbour.conllu"),
    ],
)
def test_parked_data_of_version_1_opens_whole(stored, source):
    document = nafconv.read(STORED / stored)
    assert nafconv.diff(FIXTURES / source, document) == []
    assert document.report.count("dropped") == 0


def test_hints_of_version_1_still_give_the_source_back():
    conllu, _ = dump(nafconv.read(STORED / "harbour-1.naf"), "conllu")
    assert conllu == (FIXTURES / "conllu/harbour.conllu").read_bytes()
    kaf, _ = dump(nafconv.read(STORED / "otters-1.naf"), "kaf")
    assert all(part in kaf for part in (b"<events>", b"<place ", b' netype="location"', b"refType"))


def test_a_report_of_version_1_opens():
    report = nafconv.Report.from_dict(json.loads((STORED / "report-1.json").read_text()))
    assert report.count("dependency-reversed") == 2
