"""The keywords that the questions share, and their values in the native half's plain terms."""

import os
from collections.abc import Callable, Iterable, Mapping
from decimal import ROUND_HALF_EVEN, Context, Decimal
from typing import Any, Literal, TypeAlias, TypedDict

from ._answer import Progress
from ._errors import Error, warn

Cost: TypeAlias = int | float | str | Decimal
Path: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]
Counting: TypeAlias = Literal["parikh", "indicator", "Parikh", "Indicator"]


class Event(TypedDict, total=False):
    """What is stated about an event that can be protected."""

    cost: Cost
    clearance: int
    counting: Counting
    group: str
    transitions: list[str]


class Marking(TypedDict):
    """Tokens that require a clearance when they are there at once."""

    name: str
    tokens: Mapping[str, int]
    requirement: int


class Terms(TypedDict, total=False):
    """How models are read, and what their problem is."""

    net_id: str
    start: Names
    ignore: Names
    relax: bool
    with_: Path | Iterable[Path]
    labels: Literal["split", "whole"]
    mealy_separator: str
    compose: bool
    deny_warnings: bool
    #: A dict from event to cost or `Event`, the path of a table, or a pandas frame.
    events: Mapping[str, Cost | Event] | Path | Any
    #: A path or a frame, whose rows need not match any model.
    catalogue: Path | Any
    protect: Names | Mapping[str, Cost | Event]
    protect_all: bool
    protect_controllable: bool
    counting: Counting
    installed: Names
    per_transition: bool
    group_by: Literal["lane"]
    tolerate: int
    secrets: Names | Mapping[str, int]
    secret_actions: Names | Mapping[str, int]
    secret_markings: Iterable[Marking]
    #: The requirement of the marked states.
    secret_marked: int
    resets: Names
    requirement: int


class Limits(Terms, total=False):
    """`Terms`, with the limits of a search."""

    timeout: float | None
    #: In bytes. The default is half of the machine's.
    memory: int | None
    jobs: int | None
    progress: Callable[[Progress], object] | None


class Settings(Limits, total=False):
    """`Limits`, with what comes along with an answer."""

    #: A file to write the proof to, or ``True`` to keep it in `Answer.certificate` alone.
    certificate: Path | bool
    report: Path
    annotate: Path


#: The keywords that are named as a flag is, where the problem file has another name.
_SYNONYMS = {
    "net": "net_id",
    "with": "with_",
    "secret": "secrets",
    "secret_action": "secret_actions",
    "secret_marking": "secret_markings",
    "reset": "resets",
    "target": "targets",
    "events_table": "events",
}


def plain(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords as the native half takes them. Those that it does not know, it refuses."""
    found: dict[str, Any] = {}
    for given, value in keywords.items():
        name = _SYNONYMS.get(given, given)
        if value is None:
            continue
        if name == "events" and (isinstance(value, str | os.PathLike) or hasattr(value, "to_csv")):
            name = "events_table"
        if name in found:
            raise Error(f"`{given}` repeats another keyword")
        try:
            found[name] = _PLAIN.get(name, lambda same: same)(value)
        except (TypeError, KeyError, ValueError, AttributeError, ArithmeticError) as error:
            raise Error(f"{given}: this value has the wrong form ({error!r})") from error
    found["events"] = found.pop("protect", []) + found.get("events", [])
    return found


def _listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str | os.PathLike | Mapping) else list(values)


def _names(names: Names) -> str | list[str]:
    return names if isinstance(names, str) else list(names)


def _numbered(names: Any) -> list[tuple[str, int]]:
    return list(names.items()) if isinstance(names, Mapping) else [(it, 1) for it in _listed(names)]


def _cost(cost: Any) -> str:
    """A float counts as the decimal that it prints as."""
    if not isinstance(cost, float):
        return str(cost)
    exact = Decimal(str(cost))
    if not exact.is_finite() or exact >= 1:
        return str(cost)
    rounded = exact.quantize(Decimal("1e-18"), ROUND_HALF_EVEN, Context(prec=400))
    if rounded != exact:
        warn(f"the cost {cost} is rounded to 18 digits after the point")
    return f"{rounded:f}"


def _events(events: Any) -> list[tuple[str, dict[str, Any]]]:
    if not hasattr(events, "items"):
        return [(name, {}) for name in _listed(events)]
    found = []
    for name, terms in events.items():
        fields = dict(terms) if isinstance(terms, Mapping) else {"cost": terms}
        if fields.get("cost") is not None:
            fields["cost"] = _cost(fields["cost"])
        found.append((name, fields))
    return found


def _table(table: Any) -> Any:
    if not hasattr(table, "to_csv"):
        return os.fspath(table)
    if not hasattr(table, "columns"):  # A series of costs.
        table = table.to_frame("cost")
    if "event" not in [str(column).strip().lower() for column in table.columns]:
        table = table.rename_axis("event").reset_index()
    return (table.to_csv(index=False),)


def _markings(markings: Any) -> list[tuple[str, list[tuple[str, int]], int]]:
    return [(it["name"], _numbered(it["tokens"]), it["requirement"]) for it in _listed(markings)]


def _targets(targets: Any) -> list[str]:
    def text(tokens: Any) -> str:
        return ",".join(f"{place}={n}".replace(",", r"\,") for place, n in _numbered(tokens))

    return [target if isinstance(target, str) else text(target) for target in _listed(targets)]


def _progress(callback: Callable[[Progress], object]) -> Callable[[str, str | None, int], object]:
    if not callable(callback):
        raise TypeError("it cannot be called")
    return lambda lower, cost, attacks: callback(
        Progress(float(lower), None if cost is None else float(cost), attacks)
    )


_PLAIN: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(["start", "ignore", "with_", "installed", "resets"], _listed),
    **dict.fromkeys(["policy", "require", "forbid", "must_pass"], _names),
    **dict.fromkeys(["secrets", "secret_actions"], _numbered),
    **dict.fromkeys(["budget", "gap"], _cost),
    **dict.fromkeys(["events", "protect"], _events),
    **dict.fromkeys(["events_table", "catalogue"], _table),
    "secret_markings": _markings,
    "targets": _targets,
    "progress": _progress,
}
