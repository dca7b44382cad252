"""One merge: the other document into the base, layer by layer."""

from ..inventory import LAYERS
from ..model import Annotation, Document
from ..report import Code
from . import header, tokens
from .annotations import Merger
from .echo import Echo, echo_of
from .heads import Graph
from .letters import Wording, align
from .scene import ADDED, Scene
from .sides import Side
from .terms import Terms, sort_terms
from .transfer import Transfer

LAYER_ABSENT = Code(
    "merge-layer-absent",
    "suspect",
    "a layer that was asked for is in none of the later files",
    "`nafconv info` shows which layers a file has.",
)

_WITHOUT_TOKENS = {"header", "metadata", "topics", "text_units", "extensions"}
_WITHOUT_TERMS = {*_WITHOUT_TOKENS, "tokens", "sentences"}
_BASIC, _ENHANCED = "dependencies", "enhanced_dependencies"


def merge_into(base: Document, other: Document, named: frozenset[str], *, prune: bool) -> None:
    """Change the base. `named` are the layers to take; with none named, all are."""
    if not other.text.strip() and not other.tokens:
        other.text = base.text
    if not base.text.strip() and not base.tokens and other.text != base.text:
        base.text = other.text
        base.report.add(ADDED, "document.text")
    chosen = set(named or LAYERS)
    has_own_tokens = bool(base.tokens)
    units_need_tokens = "text_units" in chosen and any(u.spans for u in other.layer("text_units"))
    if not has_own_tokens and (units_need_tokens or not chosen <= _WITHOUT_TOKENS):
        tokens.adopt_tokens(base, other)
        chosen.add("tokens")
    wording = Wording(base)
    theirs, ours = Side(other, align(wording, Wording(other))), Side(base)
    echo = echo_of(base, other) if has_own_tokens else Echo(base)
    if echo.document is base:
        echoed = ours
    else:
        echoed = Side(echo.document, align(wording, Wording(echo.document)))
    if not base.terms and not chosen <= _WITHOUT_TERMS:
        chosen.add("terms")
    run = _Run(Scene(ours, echoed, theirs, prune=prune), named, is_export=echo.is_export)
    run.merge(chosen)
    credited: set[str | None] = {*chosen} if named else {*chosen, None}
    if has_own_tokens and "tokens" not in named:
        credited.discard("tokens")
    run.finish(credited)


class _Run:
    def __init__(self, scene: Scene, named: frozenset[str], *, is_export: bool) -> None:
        self._scene, self._named, self._is_export = scene, named, is_export
        self._documents = scene.base.document, scene.echo.document, scene.other.document
        self._own_terms = len(scene.base.document.terms)
        self._transfer = Transfer(scene)
        self._merger = Merger(scene, self._transfer)
        self._tokens = [tokens.counterparts(scene.base, side) for side in (scene.echo, scene.other)]
        self._terms = Terms(scene, self._transfer, self._merger, is_export)

    def merge(self, chosen: set[str]) -> None:
        """The inventory lists each layer after those that it rests on."""
        other = self._scene.other.document
        for layer in LAYERS:
            if layer not in chosen:
                if layer not in ("tokens", "terms", _BASIC, _ENHANCED):
                    self._merger.relate(layer)
            elif layer == "tokens":
                is_parsed = not self._named and bool(other.dependencies)
                is_named = layer in self._named
                tokens.merge_tokens(
                    self._scene, self._merger, self._tokens, is_named=is_named, is_parsed=is_parsed
                )
            elif layer == "terms":
                self._terms.merge(take_all=not self._own_terms and not self._is_export)
            elif layer in (_BASIC, _ENHANCED):
                self._merge_graph(layer)
            else:
                self._merge_layer(layer)
        if "header" in chosen:
            header.merge_properties(self._scene)

    def finish(self, credited: set[str | None]) -> None:
        header.add_processors(self._scene, self._transfer, credited)
        self._transfer.settle_references()
        self._scene.sweep()
        sort_terms(self._scene.base, self._own_terms)

    def _merge_layer(self, layer: str) -> None:
        ours, echoed, theirs = (document.layer(layer) for document in self._documents)
        if layer == "sentences" and not ours and not self._is_export:
            echoed = []
        missing = self._merger.merge(ours, echoed, list(filter(_is_content, theirs)))
        if self._is_spoken(layer) and layer != "header":
            self._merger.miss(missing, ours)

    def _merge_graph(self, layer: str) -> None:
        base, echo, _ = self._documents
        # An export puts a graph with several heads into the enhanced layer, if the base has none.
        is_derived = layer == _ENHANCED and not base.layer(layer) and bool(echo.layer(layer))
        into = _BASIC if is_derived and self._is_export else layer
        graph = Graph(self._scene, self._transfer, self._merger, into)
        with_echo = self._is_export or not is_derived
        graph.merge(layer, is_spoken=self._is_spoken(layer), with_echo=with_echo)

    def _is_spoken(self, layer: str) -> bool:
        """Whether it means anything that the other lacks an annotation of this layer."""
        return self._is_export or layer in self._named or bool(self._documents[2].layer(layer))


def _is_content(annotation: Annotation) -> bool:
    return annotation.kind != "provenance"
