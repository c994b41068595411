"""Finds which actions of a system need a security check, at the least cost.

>>> net = Net({"hall": 1, "vault": 0}).transition("open", "hall", "vault")
>>> solve(net, events={"open": 2.5}, secrets={"vault": 1})
<spp.Answer optimal, cost 2.5: open>
"""

from . import _native
from ._answer import Answer, Attack, Progress, Run, Step
from ._errors import Error, ModelWarning
from ._models import Model
from ._net import Net
from ._questions import audit, check, cover, frontier, read, solve, verify

__all__ = [
    "Answer",
    "Attack",
    "Error",
    "Model",
    "ModelWarning",
    "Net",
    "Progress",
    "Run",
    "Step",
    "audit",
    "check",
    "cover",
    "frontier",
    "read",
    "solve",
    "verify",
]
__version__: str = _native.VERSION
