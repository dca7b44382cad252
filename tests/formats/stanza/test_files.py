"""The JSON files."""

import json
import pickle
import subprocess
import sys

import pytest
import stanza
from stanza.models.coref.coref_chain import CorefChain, CorefMention

import nafconv
from nafconv import NafconvError
from nafconv.formats.stanza import from_document, to_document
from tests.formats.stanza.helpers import assert_same, plain, read_json, subjects, through_file
from tests.formats.stanza.samples import TEXT, harbour
from tests.support import FIXTURES, dump, load

STORED = FIXTURES / "stanza/harbour.stanza.json"


def test_a_file_holds_everything():
    returned, report = through_file(from_document(harbour()))
    assert_same(to_document(returned), harbour())
    assert subjects(report, "parked") == {"coreference", "document.language"}
    assert not report.count("dropped")


def test_a_file_of_version_1_opens():
    assert_same(to_document(nafconv.read(STORED)), harbour())


def test_stanza_loads_a_file_by_itself():
    expected = harbour(coreference=False)
    expected.lang = None
    data = dump(from_document(harbour()), "stanza")[0]
    assert_same(stanza.Document.from_serialized(data), expected)


def test_what_stanza_serialises_is_recognised_and_read():
    doc = harbour(coreference=False)
    doc.lang = None
    assert_same(to_document(load(doc.to_serialized())), doc)


def test_a_long_text_does_not_hide_the_format():
    assert load(stanza.Document([], "a " * 50_000).to_serialized()).format == "stanza"


def test_a_printed_document_gives_its_text_entities_and_coreference():
    original = harbour()
    nested = [CorefMention(0, 0, 5), CorefMention(0, 1, 3), CorefMention(0, 2, 7)]
    original.coref = [*original.coref, CorefChain(2, nested, "va à", 1)]
    document = load(str(original))
    doc = to_document(document)
    assert doc.text == TEXT
    assert document.report.count("text-rebuilt") == 1
    assert [ent.text for ent in doc.ents] == ["Inès", "Havre"]
    assert str(doc) == str(original)
    assert [*map(vars, doc.coref[2].mentions)] == [*map(vars, nested)]


def test_a_dump_of_stanza_1_0():
    document = nafconv.read(FIXTURES / "stanza/old-dump.json")
    assert document.text == "Il vient  du port."
    assert [term.get("lemma") for term in document.terms[2:4]] == ["de", "le"]
    assert not any("conllu:misc" in each for each in document.walk())


SENTENCE = [{"id": 1, "text": "a"}, {"id": 2, "text": "b"}]
SERIALISED = {"text": "a b", "sentences": [SENTENCE]}


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (json.dumps(SENTENCE), 1),
        (json.dumps([SENTENCE]), 1),
        (json.dumps([[SENTENCE], [SENTENCE]]), 2),
        (json.dumps([SERIALISED] * 2), 2),
        (f"{json.dumps(SERIALISED)}\n" * 3, 3),
        ("\ufeff" + json.dumps(SERIALISED, indent=1), 1),
    ],
)
def test_the_shapes_of_dumps(text, count, tmp_path):
    (tmp_path / "dump").write_text(text, "utf-8")
    assert [each.text for each in nafconv.read_all(tmp_path / "dump")] == ["a b"] * count


def test_unknown_fields_are_reported():
    document = read_json({"sentences": [[{"text": "a", "score": 1}]], "source": "x"})
    assert subjects(document.report, "dropped") == {"term.stanza:score", "document.stanza:source"}


def test_half_a_character_survives():
    assert through_file(plain("a\ud83d"))[0].text == "a\ud83d"


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the pickle was loaded",)


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_refused_unopened(protocol):
    with pytest.raises(NafconvError, match="pickle, which nafconv never loads"):
        load(pickle.dumps(("a", [Trap()]), protocol), "stanza")


def one(**fields):
    return json.dumps([SENTENCE, [{"id": 1, "text": "a", **fields}]])


def chain(**fields):
    mentions = [{"sentence": 0, "start_word": 0, "end_word": 1, **fields}]
    own = {"index": 0, "representative_text": "a", "representative_index": 0}
    return json.dumps({**SERIALISED, "coref": [{**own, "mentions": mentions}]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no document"),
        ('[[{"id": 1,\n "text" "a"}]]', "line 2, column 9: this is not JSON"),
        (str([SENTENCE]), "not JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ('{"a": 1}', "neither what Stanza's to_serialized"),
        ('{"sentences": [{}]}', "`sentences`: this must be a list with a list"),
        ('{"sentences": [[]]}', "sentence 1: there are no words"),
        ('{"sentences": [], "text": 1}', "`text`: this must be a string"),
        ('{"sentences": [], "comments": [[]]}', "`comments`"),
        ('{"sentences": [], "nafconv": {"stanza": 2}}', "stanza-newer-file"),
        (one(lemma=3), "sentence 2, entry 1: `lemma` must be a string"),
        (one(text=None), "sentence 2, entry 1: `text` is missing"),
        (one(start_char=-1), "`start_char` must be a whole number"),
        (one(head=2), "sentence 2: word 1 has the head 2, which is missing"),
        (one(id=2), "the id 2 does not fit: word 1 is next"),
        (one(id=[1, 10**12]), "sentence 2: there are no words"),
        (one(start_char=10**12), "limit-exceeded"),
        (one(coref_chains=[1]), "sentence 2, entry 1: `coref_chains` must be"),
        (chain(end_word=3), "coreference chain 1: a mention is not in the document"),
        (chain(sentence=-1), "coreference chain 1: a mention is not in the document"),
        (chain(start_word="0"), "coreference chain 1: a mention must have"),
        (f"{one()}\n{one(id=2)}", "line 2: document 2, sentence 2, entry 1"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(text, message, tmp_path):
    path = tmp_path / "bad.stanza.json"
    path.write_text(text)
    with pytest.raises(NafconvError, match=r"bad\.stanza\.json") as raised:
        nafconv.read(path, "stanza")
    assert message in str(raised.value)


def test_files_need_no_stanza_and_objects_say_how_to_get_it(tmp_path):
    script = f"""
import sys
sys.modules["stanza"] = sys.modules["torch"] = None
import nafconv
from nafconv.formats.stanza import HOLDS, load_engine, to_document
document = nafconv.read({str(STORED)!r})
nafconv.write(document, "copy.stanza.json", verify=True)
for call in (lambda: to_document(document), lambda: load_engine(None, "fr", document.report)):
    try:
        call()
    except nafconv.NafconvError as error:
        print(error)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout.count("pip install 'stanza>=1.15'") == 2, run.stderr
    assert not nafconv.diff(STORED, tmp_path / "copy.stanza.json")
