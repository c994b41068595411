import json
import os
import random
import subprocess
from pathlib import Path

import pytest

import spp

ROOT = Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def in_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture(scope="session")
def command():
    """Runs the `spp` command that `cargo build` has made, and gives its JSON."""
    binary = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug" / "spp"

    def run(*arguments):
        line = [binary, *arguments, "--json", "--jobs", "1"]
        return json.loads(subprocess.run(line, cwd=ROOT, capture_output=True, check=False).stdout)

    run.binary = binary
    return run


@pytest.fixture(scope="session")
def hard():
    """A random automaton whose optimum takes very long to prove."""
    rng, net = random.Random(1), spp.Net({"q0": 1})
    for state in range(3000):
        for _ in range(3):
            net.transition(f"e{rng.randrange(400)}", f"q{state}", f"q{rng.randrange(3000)}")
    net.transition("e0", "q0", "q1")
    reached = spp.audit(net, secrets=[f"q{n}" for n in range(2900, 3000)], protect_all=True)
    secrets = {it["secret"]: 4 for it in reached.secrets if (it["least_clearance"] or 0) > 5}
    return spp.read(net, secrets=secrets, events={f"e{n}": rng.randint(1, 20) for n in range(400)})
