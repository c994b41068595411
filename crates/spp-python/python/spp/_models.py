"""Takes models as users hold them. Other libraries' objects are known by their shape, so that
none of those libraries is imported."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from . import _native
from ._errors import Error, warn
from ._net import Net
from ._process import bpmn_of

#: A path, a `Net`, a `Model`, pm4py's ``(net, initial_marking)`` or BPMN graph, an AALpy
#: automaton, or a list of those.
Models: TypeAlias = Any
Source: TypeAlias = _native.Model | str | os.PathLike[str] | tuple[str, str, str]


class Model:
    """Models that `read` has opened, for any number of questions."""

    __module__ = "spp"

    def __init__(self, native: _native.Model, names: list[str]) -> None:
        self._native = native
        self._names = names

    def __repr__(self) -> str:
        more = f" and {len(self._names) - 1} more" if len(self._names) > 1 else ""
        return f"<spp.Model {self._names[0]}{more}>"


def sources(models: Models) -> list[Source]:
    """Each model as the native half takes it. Those in memory get names that differ."""
    is_list = isinstance(models, Iterable) and not isinstance(models, str | bytes)
    each = list(models) if is_list and not _is_marked_net(models) else [models]
    if not each:
        raise Error("there is no model")
    found, seen = [_source(model) for model in each], Counter[str]()
    for index, source in enumerate(found):
        if isinstance(source, tuple):
            name = source[0]
            seen[name] += 1
            found[index] = (name if seen[name] == 1 else f"{name}-{seen[name]}", *source[1:])
    return found


def name_of(source: Source) -> str:
    return source[0] if isinstance(source, tuple) else str(source)


def _source(model: Any) -> Source:
    if isinstance(model, Model):
        return model._native
    if isinstance(model, str | bytes | os.PathLike):
        return os.fsdecode(model)
    if _is_marked_net(model):
        model = _of_pm4py(model[0], model[1])
    if isinstance(model, Net):
        return model.name, model.to_ron(), "ron"
    if hasattr(model, "get_nodes") and hasattr(model, "get_flows"):
        return model.get_name() or "process", bpmn_of(model), "bpmn"
    if hasattr(model, "initial_state") and hasattr(model, "states"):
        return "automaton", _of_aalpy(model).to_ron(), "automaton"
    if hasattr(model, "places"):
        raise Error("a pm4py net needs its marking: give (net, initial_marking)")
    raise Error(f"an object of the type {type(model).__name__} is no model that spp knows")


def _is_marked_net(model: Any) -> bool:
    """Whether it is pm4py's net with an initial marking, and perhaps a final one."""
    return isinstance(model, tuple | list) and len(model) in (2, 3) and hasattr(model[0], "arcs")


def _of_pm4py(source: Any, marking: Any) -> Net:
    if not hasattr(marking, "items") or any(place not in source.places for place in marking):
        raise Error("the initial marking is not one of this net")
    places = _distinct_names(source.places)
    tokens = {name: marking.get(place, 0) for place, name in places.items()}
    net = Net(tokens, name=source.name or "net")
    for transition, name in _distinct_names(source.transitions).items():
        sides: dict[str, Counter[str]] = {kind: Counter() for kind in _ARC_KINDS.values()}
        for arc in transition.in_arcs:
            sides[_kind_of(arc)][places[arc.source]] += arc.weight
        produce = Counter[str]()
        for arc in transition.out_arcs:
            if _kind_of(arc) != "normal":
                raise Error(f"the {_kind_of(arc)} arc from the transition {name!r} has no meaning")
            produce[places[arc.target]] += arc.weight
        if "guard" in transition.properties:
            warn(f"the guard of the transition {name!r} is ignored; that only adds runs")
        net.transition(
            transition.label,
            sides["normal"],
            produce,
            id=name,
            inhibitor_arcs=sides["inhibitor"],
            reset_arcs=sides["reset"],
        )
    return net


_ARC_KINDS = {"Arc": "normal", "InhibitorArc": "inhibitor", "ResetArc": "reset"}


def _kind_of(arc: Any) -> str:
    kind = str(arc.properties.get("arctype") or _ARC_KINDS.get(type(arc).__name__, type(arc)))
    if kind not in _ARC_KINDS.values():
        raise Error(f"the arc {arc} is of the kind {kind}, which spp does not know")
    return kind


def _distinct_names(nodes: Iterable[Any]) -> dict[Any, str]:
    """pm4py keeps nodes in sets, and lets them share a name."""
    ordered = sorted(nodes, key=lambda node: (str(getattr(node, "label", "")), str(node.name)))
    names: dict[Any, str] = {}
    taken: set[str] = set()
    for node in ordered:
        name = str(node.name)
        while name in taken:
            name += "'"
        taken.add(name)
        names[node] = name
    return names


def _of_aalpy(automaton: Any) -> Net:
    states, names = [automaton.initial_state, *automaton.states], {}
    edges = []
    for state in states:  # It grows by the states that the automaton does not list.
        if id(state) not in names:
            names[id(state)] = str(state.state_id)
            for symbol, output, target in _edges(state):
                edges.append((state, symbol, output, target))
                states.append(target)
    if len(set(names.values())) < len(names):
        raise Error("two states of the automaton have one id")
    net = Net({name: int(key == id(automaton.initial_state)) for key, name in names.items()})
    for state, symbol, output, target in edges:
        event = None if symbol is None else str(symbol)
        aliases = [] if output is None else [f"{symbol}/{output}"]
        net.transition(event, names[id(state)], names[id(target)], aliases=aliases)
    return net


def _edges(state: Any) -> Iterator[tuple[Any, Any, Any]]:
    """The input, output and target of each edge that leaves a state of AALpy."""
    kinds = {kind.__name__ for kind in type(state).__mro__}
    if "McState" in kinds:
        yield from ((None, None, target) for target, _ in state.transitions)
        return
    for symbol, to in state.transitions.items():
        if "MealyState" in kinds:
            yield symbol, state.output_fun.get(symbol), to
        elif "DfaState" in kinds:
            yield symbol, None, to
        elif "MooreState" in kinds:
            yield symbol, to.output, to
        elif "NDMooreState" in kinds:
            yield from ((symbol, target.output, target) for target in to)
        elif "MdpState" in kinds:
            yield from ((symbol, target.output, target) for target, _ in to)
        elif "OnfsmState" in kinds:
            yield from ((symbol, output, target) for output, target in to)
        elif "StochasticMealyState" in kinds:
            yield from ((symbol, output, target) for target, output, _ in to)
        else:
            raise Error(f"an automaton of {type(state).__name__}s is not one that spp knows")
