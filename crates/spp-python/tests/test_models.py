"""Models and costs as Python's users hold them."""

import re
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pm4py
import pytest
from aalpy.automata import Dfa, MealyMachine, MooreMachine, Onfsm, OnfsmState
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

import spp

DOOR = spp.Net({"hall": 1}).transition("badge", "hall", "lobby").transition("pin", "lobby", "vault")


def test_the_manual():
    blocks = re.findall(r"```python\n(.*?)```", Path("docs/python.md").read_text(), re.DOTALL)
    assert len(blocks) > 3
    exec("\n".join(blocks), {})  # noqa: S102


@pytest.mark.parametrize("cost", [0.1, "0.1", Decimal("0.1")])
def test_costs_are_exact(cost):
    answer = spp.solve(DOOR, events={"badge": cost, "pin": 0.2}, secrets={"vault": 2}, budget=0.3)
    assert (answer.status, answer.exact_cost) == ("within_budget", Decimal("0.3"))


def test_a_long_cost_keeps_its_digits_and_a_long_float_is_rounded_aloud():
    long = "99999999999999999999.000000000000000001"
    assert spp.solve(DOOR, events={"pin": long}, secrets="vault").exact_cost == Decimal(long)
    with pytest.warns(spp.ModelWarning, match="rounded"):
        answer = spp.solve(DOOR, events={"pin": 1 / 3000}, secrets="vault")
    assert answer.exact_cost == Decimal("0.000333333333333333")


def test_a_frame_of_events():
    frame = pd.DataFrame({"event": ["badge", "pin"], "cost": [1.125, 3], "clearance": [2, 1]})
    for events in (frame, frame.set_index("event")):
        assert spp.solve(DOOR, events=events, secrets={"vault": 2}).cost == 1.125


def test_any_text_can_be_a_name():
    name = 'a "b"\\ \n,é\x00<script>'
    net = spp.Net("p").transition(name, "p", name)
    answer = spp.solve(net, protect_all=True, secrets=name)
    assert answer.policy == [name]
    assert "\n" not in repr(answer)
    assert "<script>" not in answer._repr_html_()


def pm4py_net(arc_type=None):
    net = PetriNet("n")
    places = [PetriNet.Place(name) for name in ("a", "twin", "twin", "vault")]
    net.places.update(places)
    for index, label in enumerate(["sign in", None, "open"]):
        transition = PetriNet.Transition("t", label)
        net.transitions.add(transition)
        add_arc_from_to(places[index], transition, net)
        add_arc_from_to(transition, places[index + 1], net)
    if arc_type:
        add_arc_from_to(places[0], transition, net).properties["arctype"] = arc_type
    return net, Marking({places[0]: 1})


def test_a_net_of_pm4py_keeps_its_labels_and_its_silent_steps():
    answer = spp.solve(pm4py_net(), protect_all=True, secrets={"vault": 3})
    assert answer.status == "infeasible"
    assert answer.attack.events == ["sign in", "open"]
    assert [step.invisible for step in answer.attack.steps] == [False, True, False]


def test_arcs_that_are_not_understood_are_refused():
    with pytest.raises(spp.Error, match="relax"):
        spp.solve(pm4py_net("inhibitor"), protect_all=True, secrets="vault")
    with pytest.raises(spp.Error, match="transport"):
        spp.solve(pm4py_net("transport"), protect_all=True, secrets="vault")
    with pytest.warns(spp.ModelWarning, match="left out"):
        assert spp.solve(pm4py_net("reset"), protect_all=True, secrets="vault", relax=True).relaxed


def test_a_bpmn_graph_has_the_runs_of_its_file():
    graph = pm4py.read_bpmn("fixtures/claims.bpmn")
    with pytest.warns(spp.ModelWarning) as warned:
        answer = spp.solve(graph, events="fixtures/claims.csv", secret_actions={"Pay out": 3})
    assert any("interrupts" in str(warning.message) for warning in warned)
    assert (answer.cost, "Escalate to manager" in answer.policy) == (7.5, True)


def test_a_discovered_bpmn_graph():
    graph = pm4py.convert_to_bpmn(
        pm4py.parse_process_tree("->('a', X('b', tau), +('c', 'd'), 'e')")
    )
    assert spp.audit(graph, secret_actions="e").secrets[0]["unavoidable"] == ["a", "c", "d"]


def test_automata_of_aalpy():
    setup = {
        "s0": {"log in, twice": ("ok", "s1"), "GET /": ("denied", "s0")},
        "s1": {"log in, twice": ("ok", "s1"), "GET /": ("data", "s1")},
    }
    mealy = MealyMachine.from_state_setup(setup)
    attack = spp.check(mealy, [], secret_actions="*/data").attack
    assert [(step.event, step.output) for step in attack.steps] == [
        ("log in, twice", "ok"),
        ("GET /", "data"),
    ]
    setup = {"s0": (False, {"a": "s1", "b": "s0"}), "s1": (True, {"a": "s1", "b": "s1"})}
    for kind in (Dfa, MooreMachine):
        assert spp.solve(kind.from_state_setup(setup), protect_all=True, secrets="s1").policy == [
            "a"
        ]
    first, second = OnfsmState("s0"), OnfsmState("s1")
    first.transitions["a"] += [("no", first), ("yes", second)]
    assert spp.cover(Onfsm(first, [first]), {"s1": 1}).run.events == ["a"]


def test_models_in_memory_share_one_policy():
    other = spp.Net("hall").transition("pin", "hall", "vault")
    answer = spp.solve([DOOR, spp.read(other)], events={"badge": 1, "pin": 2}, secrets="vault")
    assert answer.policy == ["pin"]


def test_an_answer_without_a_proof_leaves_no_earlier_one(tmp_path):
    model = spp.read(DOOR, protect_all=True, secrets={"vault": 2})
    proof, notes = tmp_path / "proof.json", tmp_path / "notes.json"
    spp.solve(model, certificate=proof)
    notes.write_text("{}")
    for path in proof, notes:
        with pytest.warns(match="was not written"):
            assert spp.solve(model, certificate=path, timeout=1e-9).status == "unknown"
    assert not proof.exists()
    assert notes.read_text() == "{}"


def test_a_certificate_stays_in_the_answer():
    model = spp.read(DOOR, protect_all=True, secrets={"vault": 2})
    answer = spp.solve(model, certificate=True)
    assert spp.verify(model, answer).claim["cost"] == 2
    assert spp.verify(model, answer.certificate, requirement=3).status == "rejected"
