"""Runs each process on stdin in SpiffWorkflow, and prints the tasks that each run completed."""

import json
import logging
import random
import re
import sys
from contextlib import suppress
from typing import Any

from SpiffWorkflow import TaskState
from SpiffWorkflow.bpmn import BpmnEvent, BpmnWorkflow
from SpiffWorkflow.bpmn.parser import BpmnParser
from SpiffWorkflow.bpmn.script_engine import PythonScriptEngine, TaskDataEnvironment

LONGEST = 12
MOST_STEPS = 300
SPELLINGS = {"COIN": "coin()", "COUNT": "count()", "HOUR": '"PT1H"'}


def load(xml: str) -> Any:
    """The workflow to start, and those that it may run."""
    for word, spelling in SPELLINGS.items():
        xml = xml.replace(word, spelling)
    parser = BpmnParser()
    parser.add_bpmn_str(xml.replace('isExecutable="false"', 'isExecutable="true"'))
    if "<collaboration" in xml:
        return parser.get_collaboration("pools")
    return parser.get_spec("p0"), parser.get_subprocess_specs("p0")


class Run:
    """One case, in which users act and events come from outside at random."""

    def __init__(self, served: list[str], rng: random.Random) -> None:
        self.served = served
        self.rng = rng
        self.trace: list[str] = []
        self.steps = 0

    def completed(self, task: Any) -> None:
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise RecursionError
        # A task that repeats is a wrapper around a child for each round.
        name = task.task_spec.name.removesuffix(" [child]")
        if re.fullmatch(r"T\d+", name) and not hasattr(task.task_spec, "task_spec"):
            self.trace.append(name)

    def occur(self, task: Any) -> None:
        spec = task.task_spec
        events = getattr(spec.event_definition, "event_definitions", [spec.event_definition])
        event = self.rng.choice(events)
        if "Timer" in type(event).__name__:
            task._set_internal_data(event_fired=True)
        else:
            spec.catch(task, BpmnEvent(event, {}))
        spec._update(task)

    def is_open(self, task: Any) -> bool:
        """Whether the task waits for something that may come from outside."""
        spec = task.task_spec
        is_race = hasattr(getattr(spec, "event_definition", None), "event_definitions")
        names = [it.name for it in [spec, *(spec.outputs if is_race else [])]]
        return hasattr(spec, "event_definition") and not set(names) & set(self.served)

    def play(self, spec: Any, called: Any) -> None:
        helpers = {"coin": lambda: self.rng.random() < 0.5, "count": lambda: self.rng.randrange(3)}
        workflow = BpmnWorkflow(spec, called, PythonScriptEngine(TaskDataEnvironment(helpers)))
        for _ in range(3 * LONGEST):
            workflow.do_engine_steps(will_complete_task=self.completed)
            ready = workflow.get_tasks(state=TaskState.READY)
            waiting = list(filter(self.is_open, workflow.get_tasks(state=TaskState.WAITING)))
            if len(self.trace) >= LONGEST or not (ready or waiting):
                return
            task = self.rng.choice(2 * ready + waiting)
            if task in ready:
                self.completed(task)
                task.run()
            else:
                self.occur(task)


def answer(request: dict[str, Any]) -> object:
    try:
        spec, called = load(request["xml"])
    except Exception as error:  # noqa: BLE001 - the parser raises all kinds
        return {"refused": re.sub(r"\d+", "", str(error).splitlines()[0])[:100]}
    rng = random.Random(request["seed"])
    runs = [Run(request["served"], rng) for _ in range(request["runs"])]
    for run in runs:
        # What a case did before it failed has still happened.
        with suppress(Exception):
            run.play(spec, called)
    return {"traces": [run.trace[:LONGEST] for run in runs]}


if __name__ == "__main__":
    logging.disable()
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
