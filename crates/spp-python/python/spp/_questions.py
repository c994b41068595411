"""The questions. Each takes models, and keywords named as the problem file's fields and the flags."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Unpack

from . import _native
from ._answer import Answer
from ._errors import Error, warn
from ._keywords import Cost, Limits, Names, Path, Settings, Terms, plain
from ._models import Model, Models, name_of, sources

Targets = str | Mapping[str, int] | Iterable[str | Mapping[str, int]]


def read(models: Models, **terms: Unpack[Terms]) -> Model:
    """Reads models once, for many questions. Each question may add to the terms."""
    given = sources(models)
    return Model(_native.read(given, plain(terms)), [name_of(source) for source in given])


def solve(
    models: Models,
    *,
    budget: Cost | None = None,
    gap: Cost | None = None,
    all: bool = False,
    max_policies: int | None = None,
    require: Names = (),
    forbid: Names = (),
    objective: Literal["total", "highest"] = "total",
    strategy: Literal["learn", "enumerate"] = "learn",
    alternatives: bool = False,
    explain: bool = False,
    lp: Path | None = None,
    **settings: Unpack[Settings],
) -> Answer:
    """Finds the cheapest policy that is valid for all the models.

    With ``budget``, any valid policy that costs no more will do, and with ``gap`` any within so
    many percent of the optimum. ``all`` lists every optimum in ``policies``.
    """
    return _ask("solve", locals())


def check(
    models: Models,
    policy: Names | Answer | None = None,
    *,
    policy_file: Path | None = None,
    explain: bool = False,
    **settings: Unpack[Settings],
) -> Answer:
    """Decides whether a policy is valid, and gives an ``attack`` if it is not.

    The policy is a list of events, or an earlier answer. The installed checks join it.
    """
    if isinstance(policy, Answer):
        policy = policy.policy
    if policy is None and policy_file is None and "installed" not in settings:
        raise Error("there is no policy; give `policy` or `policy_file`")
    return _ask("check", locals())


def audit(
    models: Models,
    must_pass: Names = (),
    *,
    explain: bool = False,
    **settings: Unpack[Settings],
) -> Answer:
    """Says whether each secret can be reached, and finds runs that avoid an event of
    ``must_pass``. The answer has ``secrets`` and ``bypasses``."""
    return _ask("audit", locals())


def frontier(
    models: Models,
    up_to: int,
    *,
    require: Names = (),
    forbid: Names = (),
    objective: Literal["total", "highest"] = "total",
    strategy: Literal["learn", "enumerate"] = "learn",
    csv: Path | None = None,
    plot: Path | None = None,
    **settings: Unpack[Settings],
) -> Answer:
    """Finds the cheapest policy for each requirement from 1 to ``up_to``, in ``points``."""
    return _ask("frontier", locals())


def cover(models: Models, targets: Targets | None = None, **settings: Unpack[Settings]) -> Answer:
    """Decides whether some ``run`` covers a target, such as ``{"p": 2, "q": 1}``, or one of a list
    of them. By default the targets are the file's own."""
    return _ask("cover", locals())


def verify(
    models: Models,
    certificate: Path | Answer | Mapping[str, Any],
    *,
    targets: Targets | None = None,
    **settings: Unpack[Limits],
) -> Answer:
    """Checks a certificate without a search, and gives the ``claim`` that it proves.

    The certificate is a path, its JSON as text or a dict, or an answer that has one.
    """
    given = certificate.certificate if isinstance(certificate, Answer) else certificate
    if given is None:
        raise Error("this answer has no certificate; ask with certificate=True")
    if isinstance(given, Mapping):
        given = json.dumps(given)
    is_text = isinstance(given, str) and given.lstrip().startswith("{")
    keywords = {"certificate_text" if is_text else "certificate": given, "targets": targets}
    return _answer("verify", models, keywords | dict(settings))


def _ask(command: str, arguments: Mapping[str, Any]) -> Answer:
    """Answers with the arguments of one of the functions above, and writes the files they name."""
    keywords = dict(arguments)
    models, settings = keywords.pop("models"), keywords.pop("settings")
    keywords |= settings
    files = {key: path for key in (*_FILES, "annotate") if (path := keywords.pop(key, None))}
    keywords["certify"] = "certificate" in files or "lp" in files
    answer = _answer(command, models, keywords)
    for key, path in files.items():
        if key != "certificate" or path is not True:
            _save(answer, key, path)
    return answer


def _answer(command: str, models: Models, keywords: dict[str, Any]) -> Answer:
    keywords = {"memory": _half_of_memory()} | plain(keywords)
    answer = Answer(_native.ask(command, sources(models), keywords))
    for warning in answer._native.warnings():
        warn(warning)
    return answer


_FILES: dict[str, Callable[[_native.Answer], str | None]] = {
    "certificate": _native.Answer.certificate,
    "lp": _native.Answer.lp,
    "csv": _native.Answer.csv,
    "plot": _native.Answer.plot,
    "report": lambda answer: answer.page(None),
}


def _save(answer: Answer, key: str, path: Any) -> None:
    if not isinstance(path, str | os.PathLike):
        raise Error(f"{key}: give the path of a file")
    if key == "annotate":
        if warning := answer._native.annotate(path):
            warn(warning)
        answer._receipts[key] = {"file": os.fspath(path), "written": True}
        return
    content = _FILES[key](answer._native)
    if content is None:
        answer._native.remove_stale(key, path)
        warn(f"{path} was not written: this answer has no {key}")
    else:
        answer._native.save(path, content.encode())
    answer._receipts[key] = {"file": os.fspath(path), "written": content is not None}


def _half_of_memory() -> int | None:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    except (AttributeError, ValueError, OSError):
        return None
