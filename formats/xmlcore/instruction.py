"""Parked data in XML: one `<?nafconv ...?>` instruction after the root element.

DTDs and the NAF libraries all accept that place, whereas some count an instruction between
elements as an annotation.
"""

import json

from lxml import etree
from lxml.etree import _Element as Node

from nafconv.errors import NafconvError
from nafconv.inventory import KINDS, LAYERS
from nafconv.limits import MAX_XML_DEPTH
from nafconv.model import Document, referents
from nafconv.parking import patches
from nafconv.parking.characters import FORBIDDEN, unmask
from nafconv.parking.codec import PARKING_VERSION, Json, check_version, damaged, expect
from nafconv.report import Code, Report

from .spelling import containers

FOREIGN_INSTRUCTION = Code(
    "foreign-instruction",
    "dropped",
    "XML processing instruction of another tool",
    "Put it back in the output if a tool needs it.",
)

_TARGET = "nafconv"


def render(parked: Json) -> str:
    data = {"version": PARKING_VERSION, **parked}
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    text = FORBIDDEN.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
    return f"<?{_TARGET} " + text.replace("?>", "?\\u003e") + "?>\n"


def extract(root: Node, report: Report) -> Json | None:
    """Take every instruction out of a file, and return the data in ours."""
    inside = list(root.iter(etree.PI))
    parked = None
    for node in [*root.itersiblings(preceding=True), *inside, *root.itersiblings()]:
        if getattr(node, "target", None) != _TARGET:
            report.add(FOREIGN_INSTRUCTION, "", None, node.sourceline, str(node)[:80])
        elif parked is not None:
            raise _at(node.sourceline, damaged("there is more than one <?nafconv?> instruction"))
        else:
            parked = _parse(node)
    if inside:
        etree.strip_tags(root, etree.PI)
    return parked


def _parse(node: Node) -> Json:
    try:
        return {**check_version(json.loads(node.text or "")), "line": node.sourceline}
    except (ValueError, RecursionError) as error:
        raise _at(node.sourceline, damaged(f"it is not JSON ({error})")) from None
    except NafconvError as error:
        raise _at(node.sourceline, error) from None


def restore(document: Document, parked: Json, report: Report) -> None:
    """Put parked data back into the visible document."""
    try:
        _restore_document(document, expect(parked.get("document", {}), dict), report)
        in_use = referents(document)
        for layer, patch in expect(parked.get("layers", {}), dict).items():
            _restore_layer(document, layer, patch, in_use, report)
    except NafconvError as error:
        raise _at(parked["line"], error) from None
    except RecursionError:
        raise _at(parked["line"], damaged("it nests too deep")) from None


def _restore_document(document: Document, change: Json, report: Report) -> None:
    patches.restore_features(document.features, change, None, report)
    if "language" in change:
        language = expect(change["language"], str)
        document.language = document.language or language
    if "text" in change:
        original = unmask(document.text, change["text"])
        if original is None:
            report.add(patches.STALE_PARKED_DATA, "document.text", detail="control characters")
        else:
            document.text = original


def _restore_layer(
    document: Document, layer: str, patch: object, in_use: set[str], report: Report
) -> None:
    kinds = {kind.name for kind in KINDS.values() if kind.layer == layer}
    if layer not in LAYERS:
        kaf_layers = {each.layer: set(each.by_kind) for each in containers("kaf").values()}
        kinds = kaf_layers.get(layer, set())
    level = patches.apply(document.layers.get(layer, []), patch, in_use, report)
    document.layers[layer] = level
    if not kinds or any(annotation.kind not in kinds for annotation in level):
        raise damaged(f"it puts annotations in {layer!r}, where they do not belong")
    for _ in range(MAX_XML_DEPTH + 1):
        level = [child for annotation in level for child in annotation.children]
    if level:
        raise damaged(f"annotations nest more than {MAX_XML_DEPTH} deep")


def _at(line: int | None, error: NafconvError) -> NafconvError:
    return NafconvError(error.code, error.cause, line=line)
