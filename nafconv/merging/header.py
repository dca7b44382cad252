"""What is said of the document as a whole: its language, its features and its processors."""

from collections.abc import Collection

from ..comparison.difference import quote
from ..model import Annotation
from ..report import Code
from .layers import layer_credited
from .scene import ADDED, REPLACED, Scene
from .sides import content
from .transfer import Transfer

LANGUAGE_KEPT = Code(
    "merge-language-kept",
    "suspect",
    "the later file names another language, and the base's was kept",
    "Check that it was annotated with a model for the right language.",
)


def merge_properties(scene: Scene) -> None:
    base, other = scene.base.document, scene.other.document
    if other.language and other.language not in (base.language, scene.echo.document.language):
        code = LANGUAGE_KEPT if base.language else ADDED
        scene.report.add(code, "document.language", detail=quote(other.language))
        base.language = base.language or other.language
    for name, value in content(other.features).items():
        old = base.features.get(name)
        if value not in (old, scene.echo.document.features.get(name)):
            base.features[name] = value
            values = " → ".join(quote(each) for each in (old, value) if each is not None)
            scene.report.add(ADDED if old is None else REPLACED, f"document.{name}", detail=values)


def add_processors(scene: Scene, transfer: Transfer, layers: Collection[str | None]) -> None:
    """Take those that worked on these layers. None stands for layers of unknown names."""
    base = scene.base.document
    known = [(layer, content(processor.features)) for layer, processor in base.processors]
    groups = {each.get("layer"): each for each in base.layer("header") if each.kind == "provenance"}
    for layer, processor in scene.other.document.processors:
        is_known = (layer, content(processor.features)) in known
        if layer_credited(layer) in layers and not is_known and (twin := transfer.copy(processor)):
            if layer not in groups:
                groups[layer] = Annotation("provenance", None, {"layer": layer})
                base.layer("header").append(groups[layer])
            groups[layer].children.append(twin)
            scene.note(ADDED, twin, detail=f"for {layer}")
