"""A Petri net that is built in Python."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Self, TypeAlias

from ._errors import Error

Tokens: TypeAlias = str | Iterable[str] | Mapping[str, int]


class Net:
    """A labelled Petri net. A place that only a transition names starts empty.

    >>> door = Net({"hall": 1}).transition("open", "hall", "vault")

    ``open`` lists the places that may start with any number of tokens more.
    """

    __module__ = "spp"

    def __init__(self, places: Tokens = (), *, open: Iterable[str] = (), name: str = "net") -> None:
        self.name = name
        self._open = [open] if isinstance(open, str) else list(open)
        self._places = dict.fromkeys(self._open, 0) | _counts(places)
        self._transitions: list[str] = []

    def transition(
        self,
        event: str | None,
        consume: Tokens = (),
        produce: Tokens = (),
        *,
        id: str | None = None,
        aliases: Iterable[str] = (),
        inhibitor_arcs: Tokens = (),
        reset_arcs: Iterable[str] = (),
    ) -> Self:
        """Adds a transition, and returns the net. With ``None`` for its event it is invisible.

        Each side is a place, several places, or a dict of places with their weights. Its ``id``
        is by default ``t0``, ``t1`` and so on, and ``aliases`` are further names for it.
        """
        sides = [_counts(side) for side in (consume, produce, inhibitor_arcs, reset_arcs)]
        for place in (place for side in sides for place in side):
            self._places.setdefault(place, 0)
        fields = [
            f"id: {_quoted(f't{len(self._transitions)}' if id is None else id)}",
            "invisible: true" if event is None else f"event: {_quoted(event)}",
            f"consume: {_map(sides[0])}, produce: {_map(sides[1])}",
            f"inhibitor_arcs: {_map(sides[2])}, reset_arcs: {_list(sides[3])}",
            f"aliases: {_list(aliases)}",
        ]
        self._transitions.append(f"({', '.join(fields)})")
        return self

    def to_ron(self) -> str:
        """The net as a file that spp reads."""
        transitions = "".join(f"    {transition},\n" for transition in self._transitions)
        places = f"places: {_map(self._places)}, open: {_list(self._open)}"
        return f"Inline({places}, transitions: [\n{transitions}])\n"

    def __repr__(self) -> str:
        size = f"{len(self._places)} places, {len(self._transitions)} transitions"
        return f"<spp.Net {self.name}: {size}>"


def _counts(tokens: Tokens) -> dict[str, int]:
    counts = dict(Counter([tokens] if isinstance(tokens, str) else tokens))
    for place, count in counts.items():
        if not hasattr(count, "__index__") or not 0 <= count < 2**64:
            raise Error(
                f"the place {place!r} has {count!r} tokens; give a whole number below 2**64"
            )
    return counts


def _quoted(text: object) -> str:
    plain = (c if c.isprintable() and c not in '"\\' else f"\\u{{{ord(c):x}}}" for c in str(text))
    return '"' + "".join(plain) + '"'


def _map(counts: Mapping[str, int]) -> str:
    return "{" + ", ".join(f"{_quoted(name)}: {int(n)}" for name, n in counts.items()) + "}"


def _list(names: Iterable[str]) -> str:
    return "[" + ", ".join(map(_quoted, names)) + "]"
