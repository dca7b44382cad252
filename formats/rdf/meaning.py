"""Events, mentions, time and opinions, in SEM, GAF, OWL-Time and Marl."""

import re

from nafconv.model import Annotation, Link

from . import values
from .notation import literal
from .scene import Scene

# The first pattern that matches the whole label wins. Modifiers, and the roles that only refer
# back to or continue another, take no part in the event.
_ROLES = [
    (re.compile(pattern, re.IGNORECASE), relation, type)
    for pattern, relation, type in (
        (r"(?:(?:AM|ArgM)[-_])?TMP|time", "sem:hasTime", "sem:Time"),
        (r"(?:(?:AM|ArgM)[-_])?LOC|location|place", "sem:hasPlace", "sem:Place"),
        (
            r"A(?:rg)?[-_]?[0-9A](?:-\w+)?|agent|patient|theme|experiencer|recipient|beneficiary"
            r"|actor\d?|participant|done-by|done-to",
            "sem:hasActor",
            "sem:Actor",
        ),
    )
]

_INTERVAL_RELATIONS = {
    "BEFORE": "time:intervalBefore",
    "AFTER": "time:intervalAfter",
    "IBEFORE": "time:intervalMeets",
    "IAFTER": "time:intervalMetBy",
    "INCLUDES": "time:intervalContains",
    "IS_INCLUDED": "time:intervalDuring",
    "DURING": "time:intervalDuring",
    "DURING_INV": "time:intervalContains",
    "SIMULTANEOUS": "time:intervalEquals",
    "IDENTITY": "time:intervalEquals",
    "BEGINS": "time:intervalStarts",
    "BEGUN_BY": "time:intervalStartedBy",
    "ENDS": "time:intervalFinishes",
    "ENDED_BY": "time:intervalFinishedBy",
}
# OWL-Time keeps its interval relations from instants.
_INSTANT_RELATIONS = {"BEFORE": "time:before", "AFTER": "time:after"}
_WITHIN = ("time:intervalDuring", "time:intervalEquals")
_AROUND = ("time:intervalContains", "time:intervalEquals")
_POSITIONS = {
    "gYear": "time:inXSDgYear",
    "gYearMonth": "time:inXSDgYearMonth",
    "date": "time:inXSDDate",
}

_POLARITY = re.compile(
    r"(?ai)(?:strong|weak|very|sentiment)?[ _-]?(pos|neg|neu)(?:itive|ative|tral)?"
)
_POLARITIES = {"pos": "marl:Positive", "neg": "marl:Negative", "neu": "marl:Neutral"}


def instance(scene: Scene, item: Annotation) -> None:
    """Something that the text mentions."""
    node = scene.names.of[item]
    scene.say(node, "a", "gaf:Instance")
    for site in scene.sites(item):
        scene.say(node, "gaf:denotedBy", site)


def chain(scene: Scene, item: Annotation) -> None:
    if item.get("type").lower().startswith("event"):
        scene.say(scene.names.of[item], "a", "sem:Event")


def event(scene: Scene, item: Annotation) -> None:
    node = scene.names.of[item]
    scene.say(node, "a", "sem:Event")
    for role in item.children_of("role"):
        for pattern, relation, type in _ROLES:
            if pattern.fullmatch(role.get("semRole")):
                scene.say(node, relation, scene.names.of[role])
                scene.say(scene.names.of[role], "a", type)
                break


def time_expression(scene: Scene, item: Annotation) -> None:
    node, value = scene.names.of[item], item.get("value")
    scene.say(node, "a", "sem:Time")
    if moment := values.date_time(value):
        scene.say(node, "a", "time:Instant")
        scene.say(node, "sem:hasTimeStamp", moment)
        return
    recurs = item.get("type").upper() == "SET"
    scene.say(node, "a", "time:TemporalEntity" if recurs else "time:Interval")
    if recurs:
        return
    scene.say(node, "time:hasXSDDuration", values.duration(value))
    if date := values.date(value):
        beginning = scene.names.like(f"{node[1:]}_beginning")
        scene.say(node, "sem:hasTimeStamp", date)
        scene.say(node, "time:hasBeginning", beginning)
        scene.say(beginning, "a", "time:Instant")
        scene.say(beginning, _POSITIONS[date.rpartition(":")[2]], date)


def temporal_link(scene: Scene, link: Annotation) -> None:
    if not (isinstance(link, Link) and link.source in scene.index and link.target in scene.index):
        return
    source, target = ends = scene.index[link.source], scene.index[link.target]
    type, name = link.get("relType").upper(), scene.names.of
    relations = _INSTANT_RELATIONS if any(map(_is_instant, ends)) else _INTERVAL_RELATIONS
    if type in relations:
        scene.say(name[source], relations[type], name[target])
    for happening, time, placing in ((source, target, _WITHIN), (target, source, _AROUND)):
        if _is_time(time) and not _is_time(happening) and _INTERVAL_RELATIONS.get(type) in placing:
            scene.say(name[happening], "sem:hasTime", name[time])


def _is_time(item: Annotation) -> bool:
    return item.kind == "time_expression"


def _is_instant(item: Annotation) -> bool:
    return _is_time(item) and values.date_time(item.get("value")) is not None


def anchor(scene: Scene, item: Annotation) -> None:
    index, name = scene.index, scene.names.of
    if (time := index.get(item.get("anchorTime"))) is not None:
        for id in item.targets:
            if id in index:
                scene.say(name[index[id]], "sem:hasTime", name[time])


def opinion(scene: Scene, item: Annotation) -> None:
    node = scene.names.of[item]
    scene.say(node, "a", "marl:Opinion")
    scene.say(node, "marl:extractedFrom", scene.context)
    for target in item.children_of("opinion_target"):
        if target.targets:
            scene.say(node, "marl:describesObject", scene.names.of[target])
    for expression in item.children_of("opinion_expression"):
        if polarity := _POLARITY.fullmatch(expression.get("polarity")):
            scene.say(node, "marl:hasPolarity", _POLARITIES[polarity[1].lower()])
        for mention in scene.mentions.get(expression, ()):
            if mention.regions:
                scene.say(node, "marl:opinionText", literal(scene.text(mention.regions)))
        for site in scene.sites(expression):
            scene.say(site, "nif:opinion", node)
