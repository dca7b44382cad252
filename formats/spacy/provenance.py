"""Which pipeline made a Doc, for the header."""

from typing import TYPE_CHECKING

from nafconv import clock
from nafconv.model import Annotation, Document, Features
from nafconv.parking.codec import decode_features

if TYPE_CHECKING:
    from spacy.language import Language

# For each layer, its name in NAF and what a component that makes it says that it assigns.
_LAYERS = {
    "tokens": ("text", ""),
    "terms": ("terms", ""),
    "dependencies": ("deps", "token.dep"),
    "chunks": ("chunks", ""),
    "entities": ("entities", "doc.ents"),
    "coreferences": ("coreferences", "doc.spans"),
    "markables": ("markables", "doc.spans"),
    "topics": ("topics", "doc.cats"),
}


def describe(nlp: "Language") -> Features:
    """Plain data, so that it can travel in `doc.user_data`."""
    import spacy

    meta = nlp.meta
    assigned = {each for name in nlp.pipe_names for each in nlp.get_pipe_meta(name).assigns}
    is_blank = (meta["name"], meta["version"]) == ("pipeline", "0.0.0") and nlp.path is None
    model = f"blank_{nlp.lang}" if is_blank else f"{nlp.lang}_{meta['name']}"
    version = f"spacy-{spacy.about.__version__}"
    return {
        "name": f"spacy-{model}",
        "version": version if is_blank else f"{version} {model}-{meta['version']}",
        "timestamp": clock.timestamp(),
        "language": nlp.lang or "",
        "assigns": " ".join(sorted(assigned)),
    }


def language_in(pipeline: object) -> str | None:
    return None if pipeline is None else decode_features(pipeline).get("language") or None


def stamp(document: Document, pipeline: object, *, is_new: bool) -> None:
    """Add a processor for each layer; of a Doc made by `to_doc`, for those the pipeline sets."""
    about = decode_features(pipeline)
    assigned = about.get("assigns", "").split()
    is_tagged = not {"token.tag", "token.pos", "token.lemma", "token.morph"}.isdisjoint(assigned)
    for layer, (name, attribute) in _LAYERS.items():
        is_own = is_new or attribute in assigned or (layer == "terms" and is_tagged)
        if is_own and document.layers.get(layer):
            features = {key: about.get(key, "") for key in ("name", "version", "timestamp")}
            # `add_processor` would index the whole document first.
            processor = Annotation("processor", None, features)
            provenance = Annotation("provenance", None, {"layer": name}, [], [processor])
            document.layer("header").append(provenance)
