"""The package and the command give the same JSON."""

import re
import subprocess

import pytest
from conftest import ROOT

import spp
from spp._keywords import _SYNONYMS, Settings

pytestmark = pytest.mark.filterwarnings("ignore::spp.ModelWarning")


def fixtures(pattern):
    return sorted(str(path.relative_to(ROOT)) for path in (ROOT / "fixtures").rglob(pattern))


@pytest.mark.parametrize("file", fixtures("*.ron"))
def test_every_question_on_a_problem(file, command, tmp_path):
    assert spp.solve(file, explain=True, jobs=1).to_dict() == command("solve", file, "--explain")
    assert spp.check(file, [], jobs=1).to_dict() == command("check", file, "--policy", "")
    assert spp.audit(file, jobs=1).to_dict() == command("audit", file)
    assert spp.frontier(file, 2, jobs=1).to_dict() == command("frontier", file, "--up-to", "2")
    proof = str(tmp_path / "proof.json")
    solved = spp.solve(file, certificate=proof, jobs=1).to_dict()
    verified = spp.verify(file, proof).to_dict()
    assert verified == command("verify", file, proof)
    assert verified["claim"]["status"] == solved["status"]
    assert solved == command("solve", file, "--certificate", proof)


@pytest.mark.parametrize("file", fixtures("*.spec"))
def test_coverability(file, command):
    assert spp.cover(file, jobs=1).to_dict() == command("cover", file)


CLAIMS = ["fixtures/claims.bpmn", "--events", "fixtures/claims.csv", "--secret-action", "Pay out=2"]


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"budget": 2.5}, ["--budget", "2.5"]),
        ({"gap": 50}, ["--gap", "50"]),
        ({"all": True, "max_policies": 1}, ["--all", "--max-policies", "1"]),
        ({"require": ["Pay out"]}, ["--require", "Pay out"]),
        ({"forbid": "Confirm identity"}, ["--forbid", "Confirm identity"]),
        ({"objective": "highest"}, ["--objective", "highest"]),
        ({"strategy": "enumerate"}, ["--strategy", "enumerate"]),
        ({"alternatives": True}, ["--alternatives"]),
        ({"tolerate": 1}, ["--tolerate", "1"]),
        ({"counting": "indicator"}, ["--counting", "indicator"]),
        ({"installed": "Pay out"}, ["--installed", "Pay out"]),
        ({"per_transition": True}, ["--per-transition"]),
        ({"reset": "Register claim"}, ["--reset", "Register claim"]),
        ({"requirement": 4}, ["--requirement", "4"]),
        ({"protect_all": True}, ["--protect-all"]),
        ({"protect": {"Register claim": 0.5}}, ["--protect", "Register claim=0.5"]),
    ],
)
def test_a_keyword_is_its_flag(keywords, flags, command):
    terms = {"events": "fixtures/claims.csv", "secret_actions": {"Pay out": 2}}
    answer = spp.solve("fixtures/claims.bpmn", jobs=1, **terms, **keywords)
    assert answer.to_dict() == command("solve", *CLAIMS, *flags)


def test_many_models_with_lanes(command):
    table = "fixtures/bank/checks.csv"
    terms = {"catalogue": table, "secret_actions": {"Release funds": 2}, "group_by": "lane"}
    flags = ["--catalogue", table, "--secret-action", "Release funds=2", "--group-by", "lane"]
    answer = spp.solve("fixtures/bank", jobs=1, **terms)
    assert answer.status == "optimal"
    assert answer.to_dict() == command("solve", "fixtures/bank", *flags)
    assert spp.check("fixtures/bank", answer, **terms).status == "valid"


def test_the_files_are_those_of_the_command(command, tmp_path):
    for keyword, name in [("annotate", "a.bpmn"), ("lp", "a.lp"), ("certificate", "a.json")]:
        file = tmp_path / name
        answer = spp.solve("fixtures/claims.ron", jobs=1, **{keyword: file})
        written = file.read_text()
        assert answer.to_dict() == command("solve", "fixtures/claims.ron", f"--{keyword}", file)
        assert written == file.read_text()


def test_every_flag_has_a_keyword(command):
    """A flag that is added to the command must be added here too."""
    terminal_only = {"json", "full", "verbose", "help"}
    for name in ["solve", "check", "audit", "frontier", "cover", "verify"]:
        text = subprocess.run(
            [command.binary, name, "-h"], check=True, capture_output=True, text=True
        ).stdout
        flags = re.findall(r"^\s+(?:-\w, )?--([a-z-]+)", text, re.MULTILINE)
        known = {*getattr(spp, name).__annotations__, *Settings.__annotations__, *_SYNONYMS}
        assert {flag.replace("-", "_") for flag in flags} - known <= terminal_only
