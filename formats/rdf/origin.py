"""What a document is and which tools worked on it, in Dublin Core, NIF and PROV."""

from collections.abc import Iterator

from nafconv.model import Annotation

from . import values
from .general import outside_iri
from .naming import public_uri
from .notation import literal
from .scene import Scene

# NIF asks for ISO 639-3. Lexvo names the other languages by their two letters as well.
_THREE_LETTERS = dict(
    pair.split("=")
    for pair in """af=afr ar=ara bg=bul ca=cat cs=ces cy=cym da=dan de=deu el=ell en=eng es=spa
    et=est eu=eus fa=fas fi=fin fr=fra fy=fry ga=gle gl=glg he=heb hi=hin hr=hrv hu=hun id=ind
    is=isl it=ita ja=jpn ko=kor la=lat lt=lit lv=lav mt=mlt nb=nob nl=nld nn=nno no=nor pl=pol
    pt=por ro=ron ru=rus sk=slk sl=slv sr=srp sv=swe th=tha tr=tur uk=ukr vi=vie zh=zho
    baq=eus chi=zho cze=ces dut=nld fre=fra ger=deu gre=ell""".split()  # noqa: SIM905
)

# What headers call a layer, in lower case and without separators, where the model differs.
_LAYERS = {
    "text": "tokens",
    "term": "terms",
    "deps": "dependencies",
    "constituents": "constituency",
    "ner": "entities",
    "nerc": "entities",
    "ned": "entities",
    "features": "markables",
    "properties": "markables",
    "coreference": "coreferences",
    "coref": "coreferences",
    "srl": "predicates",
    "events": "predicates",
    "timex": "time_expressions",
    "timex3": "time_expressions",
    "factuality": "factualities",
    "factualitylayer": "token_factualities",
    "tunits": "text_units",
}


def source(scene: Scene) -> None:
    if scene.language:
        code = _THREE_LETTERS.get(scene.language, scene.language)
        part = 3 if len(code) == 3 else 1
        scene.say(scene.context, "nif:predLang", f"<http://lexvo.org/id/iso639-{part}/{code}>")
    if uri := public_uri(scene.document):
        scene.say(scene.context, "nif:sourceUrl", f"<{uri}>")


def file_description(scene: Scene, item: Annotation) -> None:
    if title := item.get("title"):
        scene.say(scene.node, "dcterms:title", literal(title))
    created = item.get("creationtime")
    scene.say(scene.node, "dcterms:created", values.date_time(created) or values.date(created))


def publication(scene: Scene, item: Annotation) -> None:
    if id := item.get("publicId"):
        scene.say(scene.node, "dcterms:identifier", literal(id))


def topic(scene: Scene, item: Annotation) -> None:
    if iri := outside_iri(scene, item, "uri"):
        scene.say(scene.context, "nif:topic", f"<{iri}>")


def processors(scene: Scene) -> None:
    """A processor is one run of a tool. Runs of the same name and version share their agent."""
    layers = {_bare(name): node for name, node in scene.layers.items()}
    layers |= {alias: scene.layers[name] for alias, name in _LAYERS.items() if name in scene.layers}
    layers["raw"] = scene.context
    agents: dict[tuple[str, str], str] = {}
    for layer, processor in _processors(scene):
        run = scene.names.of[processor]
        tool = processor.get("name"), processor.get("version")
        if tool not in agents:
            agents[tool] = scene.names.numbered("agent")
            scene.say(agents[tool], "a", "prov:SoftwareAgent")
            scene.say(agents[tool], "rdfs:label", literal(" ".join(filter(None, tool))))
        scene.say(run, "a", "prov:Activity")
        scene.say(run, "prov:wasAssociatedWith", agents[tool])
        ended = processor.get("endTimestamp") or processor.get("timestamp")
        scene.say(run, "prov:startedAtTime", values.date_time(processor.get("beginTimestamp")))
        scene.say(run, "prov:endedAtTime", values.date_time(ended))
        if made := layers.get(_bare(layer)):
            scene.say(made, "prov:wasGeneratedBy", run)


def _processors(scene: Scene) -> Iterator[tuple[str, Annotation]]:
    for provenance in scene.document.layers.get("header", ()):
        for processor in provenance.children_of("processor"):
            yield provenance.get("layer"), processor


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
