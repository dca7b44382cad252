"""From CoNLL-U to documents."""

from collections.abc import Iterable, Iterator

from nafconv.model import Document
from nafconv.report import Code, Report
from nafconv.source import Source
from nafconv.words import KEPT_BLANK, Sentence, build_document, has_cycle

from . import brackets, columns, coreference, names
from .comments import NEWDOC, has_break, read_comments
from .escapes import LOOSE
from .misc import Items, Lifter, Slots
from .parser import Block, Parser
from .spacing import read_spacing, spacing_items
from .terms import part_items, read_parts

NOT_A_TREE = Code(
    "not-a-tree",
    "suspect",
    "the heads of a sentence form a cycle, or a word labelled `root` has a head",
    "Check the HEAD and DEPREL columns of this sentence.",
)
BRACKETS_UNREAD = Code(
    "brackets-unread",
    "suspect",
    "`Entity=` stays in MISC, since `# global.Entity` changes or does not start with an id",
    "Read the file with --split, or convert it to CorefUD 1.0 first.",
)

HEADS_AS_READ = "~conllu.heads"
"""On a document whose HEAD column was no forest, and is to be written as it was."""
LAST_COMMENTS = "conllu:comments"
"""On a document: the comments after its last sentence."""


def read_all(source: Source, report: Report, split: bool = False) -> Iterator[Document]:
    """The file as one document, or with `split` one for each `# newdoc`, as they are read."""
    return read_lines(source.lines(report), report, split)


def read_lines(lines: Iterable[str], report: Report, split: bool = False) -> Iterator[Document]:
    parser = Parser(report)
    blocks: list[Block] = []
    fields = ""
    for block in parser.blocks(lines):
        if split and blocks and block.words and any(map(NEWDOC.match, block.comments)):
            document = _document(blocks, parser.declaration, fields, split, report)
            fields, blocks = document.features.get(coreference.FIELDS, fields), []
            yield document
        blocks.append(block)
    yield _document(blocks, parser.declaration, fields, split, report)


def _document(
    blocks: list[Block], declaration: str, fields: str, split: bool, report: Report
) -> Document:
    """`fields` is what `# global.Entity` declared in the documents before."""
    last = blocks.pop().comments if blocks and not blocks[-1].words else []
    sentences = [block.sentence() for block in blocks]
    cells = {row: features for block in blocks for row, features in block.cells.items()}
    lifter = Lifter(sentences)
    for sentence in sentences:
        sentence.tokens[0].starts_paragraph = has_break(sentence)
    said = read_spacing(sentences, lifter)
    for block, sentence in zip(blocks, sentences, strict=True):
        read_comments(sentence, said, block.line, report)
    style, tagged = names.take_tags(sentences, lifter)
    declared = _declared_fields(sentences) or [fields]
    marked = _take_brackets(sentences, lifter, declared, report)
    read_parts(sentences, lifter, cells)

    document = build_document(sentences)
    for row, features in cells.items():
        if annotation := columns.annotation_of(row):
            annotation.features.update(features)
    _note_oddities(document, blocks, report)
    for feature, value in (
        (columns.DECLARATION, declaration),
        (coreference.FIELDS, declared[0]),
        (LAST_COMMENTS, "\n".join(last)),
    ):
        if value:
            document.features[feature] = value
    if split and sentences:
        newdoc = next(filter(None, map(NEWDOC.match, sentences[0].comments)), None)
        document.name = (newdoc and newdoc[1].strip()) or None

    made = {**spacing_items(sentences), **part_items(sentences)}
    if tagged or style != names.Style():
        style.store(document)
        names.add_entities(document, tagged)
        made |= names.tag_items(sentences, style, tagged)
    if marked:
        made |= _read_brackets(document, sentences, marked, report)
    lifter.record(made)
    return document


def _declared_fields(sentences: list[Sentence]) -> list[str]:
    comments = (c for sentence in sentences for c in sentence.comments if "global.Entity" in c)
    matches = filter(None, map(coreference.DECLARATION.match, comments))
    return list(dict.fromkeys(match[1] for match in matches))


def _take_brackets(
    sentences: list[Sentence], lifter: Lifter, declared: list[str], report: Report
) -> Items:
    if not lifter.has(brackets.KEY):
        return {}
    if len(declared) > 1 or (declared[0] and not coreference.holds_chains(declared[0])):
        report.add(BRACKETS_UNREAD, detail=", ".join(declared))
        return {}
    nodes = (node for sentence in sentences for node in (*sentence.words, *sentence.empty_nodes))
    return lifter.take("entity", nodes, brackets.ITEM)


def _read_brackets(
    document: Document, sentences: list[Sentence], marked: Items, report: Report
) -> Slots:
    """Add what the brackets mark. Returns the items that the writer makes of that."""
    nodes = [node for sentence in sentences for node in columns.nodes_of(sentence)]
    stretches = brackets.read_stretches(nodes, marked, report)
    if coreference.FIELDS not in document.features:
        # Some treebanks declare nothing, and put only a type in each bracket.
        are_types = all(names.fits_brackets(s.opening) or s.opening == "_" for s in stretches)
        if are_types and names.Style.of(document) == names.Style() and not document.entities:
            found = names.bracketed_names(nodes, stretches)
            names.Style(scheme=names.BRACKETS).store(document)
            names.add_entities(document, found)
            return names.bracketed_name_items(nodes, found)
        document.features[coreference.FIELDS] = coreference.USUAL_FIELDS
        document.features[coreference.UNDECLARED] = "yes"
    mentions = coreference.add_chains(document, sentences, nodes, stretches, report)
    mentions.sort(key=lambda mention: int((mention.chain.id or "")[2:]))
    ids = coreference.chain_ids(mentions, "", Report())
    fields = document.features[coreference.FIELDS]
    made = coreference.stretches_of(nodes, mentions, ids, fields, Report())
    return {"entity": brackets.bracket_items(nodes, made)}


def _note_oddities(document: Document, blocks: list[Block], report: Report) -> None:
    """Mark what no writer would make of its own accord, so that it comes back all the same."""
    for block in blocks:
        words = block.words
        labels = [word.deprel.lower() for word in words if word.head]
        if "root" in labels or has_cycle(words):
            report.add(NOT_A_TREE, "dependency", line=block.line)
            document.features[HEADS_AS_READ] = "yes"
        if block.is_loose:
            document.features[LOOSE] = "yes"
    for token in document.tokens:
        if token.features["form"].isspace():
            token[KEPT_BLANK] = "yes"
