"""Real documents: what the source XML holds is in the NAF, or in the report."""

from collections import Counter

import pytest
from lxml import etree

import nafconv
from tests.formats.graf.drafts import bracketed, entry, shown, whole
from tests.support import assert_valid_naf, corpus, dump, load, shared

MASC = corpus("graf/masc*/*.hdr", "graf/masc*/*.anc", "graf/opennlp*/*.hdr")
WORD_SENSES = "corpus/graf/masc1-wordsense-byzantine-j/byzantine-j-wn.xml"
DICTIONARY = "corpus/graf/poio-dict-aleman/dict-aleman2000-9-69.hdr"
PROPBANK = "corpus/graf/masc3-110CYL068-pb/110CYL068-pb.xml"


def labels(header, type):
    paths = header.parent.glob(f"*-{type}.xml")
    return Counter(each.get("label") for path in paths for each in etree.parse(path).iter("{*}a"))


@pytest.mark.parametrize("name", [*MASC, WORD_SENSES, DICTIONARY])
def test_valid_naf_with_the_text_unchanged(name, tmp_path):
    path = shared(name)
    document = nafconv.read(path)
    data, _ = dump(document, "naf", verify=True)
    assert_valid_naf(data)
    text = next(path.parent.glob("*.txt")).read_bytes().decode()
    assert etree.fromstring(data).findtext("raw") == text
    nafconv.write(document, tmp_path / "doc.hdr")
    assert whole(nafconv.read(tmp_path / "doc.hdr")) == whole(document)


@pytest.mark.parametrize("name", MASC)
def test_all_is_counted(name):
    header = shared(name)
    document = nafconv.read(header)
    naf, count = etree.fromstring(dump(document, "naf")[0]), document.report.count
    frames, events, treebank = (labels(header, type) for type in ("fn", "event", "ptb"))

    def found(path):
        return int(naf.xpath(f"count({path})"))

    assert found("text/wf") == found("terms/term") == labels(header, "penn")["tok"]
    assert found("entities/entity") == labels(header, "ne").total()
    assert found("chunks/chunk") == (labels(header, "nc") + labels(header, "vc")).total()
    assert found("factualities/factuality") == labels(header, "cb").total()
    assert found("srl/predicate") == frames["annotationSet"] + events.total()
    assert found("srl/*/role[.//@resource='FrameNet']") == frames["FE"]
    assert count("graf-trace") == treebank.pop("Trace", 0)
    tags = found("constituency/tree/t")
    assert (
        found("constituency/tree/nt") - tags + count("graf-empty-constituent") == treebank.total()
    )
    # The one dangling link is that of a leaf.
    leaves = tags + count("graf-leaf-joined") + count("graf-dangling-link")
    assert leaves == labels(header, "ptbtok")["tok"]
    subjective = ("attitude", "direct-subjective", "expressive-subjectivity")
    wordless = sum(each["type"] in subjective for each in document.layer("markables"))
    assert found("opinions/opinion") + wordless == sum(
        map(labels(header, "mpqa").get, subjective, [0] * 3)
    )


@pytest.mark.parametrize("name", MASC)
def test_trees_are_in_the_order_of_the_text(name):
    document = load(dump(nafconv.read(shared(name)), "naf")[0])
    starts = []
    for tree in document.layer("constituency"):
        leaves = [document.text_of(leaf) for leaf in tree.children_of("terminal")]
        spelt = iter(bracketed(document, tree))
        assert all(character in spelt for character in "".join(leaves))
        starts += [
            document[document[id].targets[0]].start for t in tree.children for id in t.targets
        ]
    assert starts == sorted(starts)


@pytest.mark.parametrize("format", ["conllu", "spacy"])
@pytest.mark.parametrize("name", MASC)
def test_other_formats_need_no_more_code(name, format):
    document = nafconv.read(shared(name))
    back = load(dump(document, format, verify=True)[0], format)
    assert [each["form"] for each in back.tokens] == [each["form"] for each in document.tokens]


def test_both_releases_say_the_same():
    names = "corpus/graf/masc1-110CYL072/110CYL072.anc", "corpus/graf/masc3-110CYL072/110CYL072.hdr"
    old, new = (nafconv.read(shared(name)) for name in names)
    for layer, feature in ("entities", "type"), ("predicates", "uri"), ("chunks", "phrase"):
        assert shown(old, old.layer(layer), feature) == shown(new, new.layer(layer), feature)


def test_a_file_without_a_header_finds_its_text_and_sentences():
    document = nafconv.read(shared(WORD_SENSES))
    senses = document.layer("markables")
    assert (len(senses), len(document.sentences)) == (117, 117)
    assert {document.text_of(each).lower() for each in senses} == {"byzantine"}
    assert ("annotation0.sense", "G") in [
        (c["reftype"], c["reference"]) for c in senses[0].children
    ]


def test_ids_that_collide_across_files_stay_apart():
    header = shared(DICTIONARY)
    document = nafconv.read(header)
    annotations = sum(
        labels(header, t).total() for t in ("entries", "formatting", "dictinterpretation")
    )
    assert len(document.layer("markables")) + len(document.layer("relations")) == annotations
    assert ("head", "baari") in shown(document, document.layer("markables"), "type")


def test_faults_are_named():
    dangling = entry(
        nafconv.read(shared("corpus/graf/masc3-wsj_0169/wsj_0169.hdr")), "graf-dangling-link"
    )
    assert "'ptb-r00163' in wsj_0169-ptbtok.xml" in str(dangling)
    letter = nafconv.read(shared("corpus/graf/masc3-110CYL068-pb/110CYL068.hdr"))
    assert "110CYL068-pb.xml" in str(entry(letter, "graf-file-not-read"))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("corpus/graf/poio-elan/example.hdr", "anchored in video"),
        ("corpus/graf/poio-elan/example-words.xml", "anchored in video"),
        ("corpus/graf/poio-balochi/balochi.hdr", "anchored in nothing"),
        ("corpus/graf/poio-balochi/balochi-word.xml", "anchored in nothing"),
        (PROPBANK, "line 3389.*cut short"),
    ],
)
def test_what_cannot_be_read_says_why(name, message):
    with pytest.raises(nafconv.NafconvError, match=message):
        nafconv.read(shared(name))


def test_the_propbank_file_is_read_once_it_is_closed(tmp_path):
    source = shared(PROPBANK)
    for path in source.parent.iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    (tmp_path / source.name).write_text(source.read_text().rpartition("<edge")[0] + "</graph>")
    document = nafconv.read(tmp_path / source.name)
    predicates = document.layer("predicates")
    assert len(predicates) == 82
    assert sum(bool(role.spans) for each in predicates for role in each.children) > 170
    assert len(document.layer("constituency")) == 32
    assert "NP" not in {each["type"] for each in document.layer("markables")}
