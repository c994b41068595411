"""Answers, as typed views of the JSON that the library makes."""

import html
import json
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from . import _native

_MOST_EVENTS_SHOWN = 6


@dataclass(frozen=True)
class Progress:
    """How far a search has come."""

    #: No valid policy costs less.
    lower_bound: float
    #: That of the cheapest policy that is proved valid, once there is one.
    cost: float | None
    attacks: int


@dataclass(frozen=True)
class Step:
    """One transition, fired some times in a row."""

    transition: str
    event: str
    times: int = 1
    #: The run's clearance so far.
    clearance: int | None = None
    invisible: bool = False
    reset: bool = False
    output: str | None = None
    lane: str | None = None
    binding: dict[str, str] | None = None


@dataclass(frozen=True)
class Run:
    """A firing sequence, with the tokens that it adds to open places at the start."""

    steps: list[Step] = field(repr=False)
    #: The id of each firing, or ``None`` for a run of more than ten million.
    transitions: list[str] | None = field(repr=False)
    extra_tokens: dict[str, int] = field(repr=False)
    #: The event of each visible step.
    events: list[str]


@dataclass(frozen=True)
class Attack(Run):
    """A run that reaches a secret with too little clearance."""

    secret: str
    required: int
    clearance: int
    model: str = field(repr=False)
    #: The checks that grant nothing in it, under ``tolerate``.
    failed: list[str] = field(repr=False)


class Answer:
    """The answer to a question. It prints as in the terminal, and a notebook shows its report.

    Every field of `to_dict` is an attribute too, such as ``points`` or ``bypasses``.
    """

    __module__ = "spp"

    def __init__(self, native: _native.Answer) -> None:
        self._native = native
        self._receipts: dict[str, Any] = {}

    def to_dict(self, *, exact: bool = False) -> dict[str, Any]:
        """The fields of the command's JSON. With ``exact``, fractions are `Decimal`."""
        fields: dict[str, Any] = json.loads(self._json, parse_float=Decimal if exact else float)
        return fields | self._receipts

    @cached_property
    def _json(self) -> str:
        return self._native.json()

    @cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def status(self) -> str:
        """The first word, such as ``optimal``, ``invalid`` or ``unknown``."""
        return str(self._fields["status"])

    @property
    def policy(self) -> list[str] | None:
        """The events of the policy that was proved valid; after a limit, the best so far."""
        return self._fields.get("policy")

    @property
    def cost(self) -> float | None:
        """What that policy costs."""
        return self._fields.get("cost")

    @property
    def exact_cost(self) -> Decimal | None:
        """`cost` with all its digits."""
        return None if self.cost is None else Decimal(self.to_dict(exact=True)["cost"])

    @property
    def lower_bound(self) -> float | None:
        """No valid policy costs less."""
        return self._fields.get("lower_bound")

    @property
    def attack(self) -> Attack | None:
        """What makes a policy invalid, or a problem infeasible."""
        if (it := self._fields.get("attack")) is None:
            return None
        about = (it["secret"], it["required"], it["clearance"], it["model"], it.get("failed", []))
        return Attack(*_run(it), *about)

    @property
    def run(self) -> Run | None:
        """The run that covers a target."""
        return Run(*_run(self._fields["run"])) if "run" in self._fields else None

    @property
    def assumptions(self) -> list[str]:
        """What the answer takes for granted about the models."""
        return list(self._fields.get("assumptions", []))

    @property
    def warnings(self) -> list[str]:
        """What was warned of."""
        return list(self._fields.get("warnings", []))

    @property
    def certificate(self) -> str | None:
        """The proof as JSON, if it was asked for and made in time."""
        return self._native.certificate()

    def to_html(self, *, timeout: float | None = None) -> str:
        """The report: one page that shows the answer on the model."""
        return self._native.page(timeout)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._fields:
            return self._fields[name]
        raise AttributeError(f"this answer has no {name!r}")

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        text = self.status
        if self.policy is not None:
            more = ["..."] if len(self.policy) > _MOST_EVENTS_SHOWN else []
            events = ", ".join(self.policy[:_MOST_EVENTS_SHOWN] + more) or "no check"
            text += f", cost {self.cost}: {events}"
        if (attack := self.attack) is not None:
            text += f": {attack.secret} with clearance {attack.clearance} of {attack.required}"
        if self.assumptions:
            text += f" (assumptions: {len(self.assumptions)})"
        return f"<spp.Answer {repr(text)[1:-1]}>"

    def _repr_html_(self) -> str:
        # A frame of its own keeps each page's styles and scripts to itself.
        return (
            f'<iframe title="spp report" sandbox="allow-scripts" srcdoc="{html.escape(self.to_html())}"'
            ' style="width: 100%; height: 660px; border: 0"></iframe>'
        )


def _run(run: dict[str, Any]) -> tuple[list[Step], list[str] | None, dict[str, int], list[str]]:
    known = Step.__dataclass_fields__
    steps = [Step(**{key: it[key] for key in it if key in known}) for it in run["steps"]]
    events = [step.event for step in steps if not step.invisible]
    return steps, run["transitions"], run["extra_tokens"], events
