"""Writes a BPMN graph of pm4py as BPMN 2.0. pm4py's own writer leaves out what it does not know."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ._errors import Error, warn

#: The element for each class of node. A class has the element of its nearest base that is here.
_TAGS = {
    "StartEvent": "startEvent",
    "EndEvent": "endEvent",
    "IntermediateCatchEvent": "intermediateCatchEvent",
    "IntermediateThrowEvent": "intermediateThrowEvent",
    "BoundaryEvent": "boundaryEvent",
    "Task": "task",
    "SubProcess": "subProcess",
    "ExclusiveGateway": "exclusiveGateway",
    "ParallelGateway": "parallelGateway",
    "InclusiveGateway": "inclusiveGateway",
    "EventBasedGateway": "eventBasedGateway",
    "SequenceFlow": "sequenceFlow",
    "MessageFlow": "messageFlow",
    "Collaboration": None,
    "Participant": None,
    "TextAnnotation": None,
    "Association": None,
}
_TRIGGERS = ("Message", "Error", "Cancel", "Terminate")


def bpmn_of(graph: Any) -> str:
    root = Element("definitions", xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL")
    nodes = sorted(filter(_tag, graph.get_nodes()), key=lambda node: (node.get_name(), _id(node)))
    elements = {_id(node): _element(node) for node in nodes}
    scopes = {key: element for key, element in elements.items() if element.tag == "subProcess"}
    twins: dict[str, str] = {}

    def scope(node: Any) -> Element:
        key = str(node.get_process())
        if key not in scopes:
            scopes[key] = SubElement(root, "process", id=f"process {len(scopes)}")
        return scopes[key]

    for node in nodes:
        element = elements[_id(node)]
        scope(node).append(element)
        if element.tag == "subProcess" and not node.get_in_arcs():
            raise Error(f"nothing leads to the subprocess {node.get_name()!r}; give the BPMN file")
        if element.tag == "boundaryEvent" and _trigger(node) in (None, "Message"):
            warn(
                f"pm4py does not say whether the event {node.get_name() or _id(node)!r} "
                "interrupts, so it may do either; that only adds runs"
            )
            twin = _element(node)
            twin.attrib |= {"id": f"{_id(node)} beside", "cancelActivity": "false"}
            twins[_id(node)] = twin.attrib["id"]
            scope(node).append(twin)

    messages = SubElement(root, "collaboration", id="the collaboration")
    ends = [(flow, _id(flow.get_source()), _id(flow.get_target())) for flow in graph.get_flows()]
    for flow, source, target in sorted(ends, key=lambda end: end[1:]):
        tag = _tag(flow)
        if tag is None or tag == "messageFlow" and not {source, target} <= elements.keys():
            continue
        parent = messages if tag == "messageFlow" else scope(flow.get_source())
        fields = {"name": flow.get_name() or "", "targetRef": target}
        SubElement(parent, tag, fields, id=_id(flow), sourceRef=source)
        if source in twins:
            SubElement(parent, tag, fields, id=f"{_id(flow)} beside", sourceRef=twins[source])
    return tostring(root, encoding="unicode")


def _id(part: Any) -> str:
    return str(part.get_id())


def _tag(part: Any) -> str | None:
    for kind in type(part).__mro__:
        if kind.__name__ in _TAGS:
            return _TAGS[kind.__name__]
    raise Error(f"a {type(part).__name__} in a BPMN graph is nothing that spp knows")


def _trigger(node: Any) -> str | None:
    return next((word for word in _TRIGGERS if type(node).__name__.startswith(word)), None)


def _element(node: Any) -> Element:
    element = Element(str(_tag(node)), id=_id(node), name=node.get_name() or "")
    if element.tag == "boundaryEvent":
        element.set("attachedToRef", str(node.get_activity()))
    if trigger := _trigger(node):
        SubElement(element, f"{trigger.lower()}EventDefinition")
    elif element.tag in ("boundaryEvent", "intermediateCatchEvent"):
        SubElement(element, "conditionalEventDefinition")  # It can occur at any time.
    return element
