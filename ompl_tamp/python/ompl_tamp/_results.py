"""Plans and their executions, as plain data."""
from __future__ import annotations

import html
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._common import Array, Error, PathLike, encoded, unblock
from ._scenario import Scenario, ScenarioLike, as_scenario


class Action(NamedTuple):
    """An action of the task. `at` is the index of the state where it happens."""

    name: str
    args: tuple[str, ...]
    at: int

    def __str__(self) -> str:
        return f"({' '.join((self.name, *self.args))})"


class Event(NamedTuple):
    """At state `at`, an arm's gripper is told to "close" on an object or to "open". The robot then rests."""

    at: int
    gripper: str
    object: str


class Note(NamedTuple):
    """At `time` in a run, the obstacle that `text` names was first "seen", or the robot "replanned" for that cause."""

    time: float
    kind: str
    text: str


@dataclass(eq=False, repr=False)
class Trajectory:
    """Control i is held for durations[i], and takes state i to state i + 1. Waypoints have states alone."""

    states: Array
    controls: Array
    durations: Array
    actions: list[Action]

    @property
    def duration(self) -> float:
        """The seconds of motion. With several robots, those until the last one ends."""
        return max(float(own.durations.sum()) for own in (self, *getattr(self, "robots", ())))


@dataclass(eq=False, repr=False)
class RobotTrajectory(Trajectory):
    """The part of one robot among several. It begins at time zero, and the robot stays where it ends."""

    events: list[Event] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<RobotTrajectory: {self.duration:.3g} s, {len(self.actions)} actions>"


def _own_trajectory(fields: dict[str, Any]) -> dict[str, Any]:
    return {**fields, "states": unblock(fields["states"]), "controls": unblock(fields["controls"]),
            "durations": unblock(fields["durations"]).ravel(),
            "actions": [Action(*entry) for entry in fields["actions"]]}


def _trajectory(fields: dict[str, Any]) -> dict[str, Any]:
    robots = [RobotTrajectory(own["states"], own["controls"], own["durations"], own["actions"],
                              [Event(*entry) for entry in own["events"]])
              for own in map(_own_trajectory, fields["robots"])]
    return {**_own_trajectory(fields), "robots": robots}


def _write_report(file: PathLike, plan: Result | None, runs: Simulation | None) -> None:
    if plan is None or plan.scenario is None:
        raise Error("a report needs the plan and its scenario")
    _core.write_report(encoded(file), plan.scenario._native, plan, runs)


def _framed_report(plan: Result | None, runs: Simulation | None) -> str | None:
    if plan is None or plan.scenario is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "report.html"
        _write_report(file, plan, runs)
        page = html.escape(file.read_text("utf-8"))
    return (f'<iframe srcdoc="{page}" sandbox="allow-scripts allow-downloads"'
            ' style="width:100%;height:640px;border:0"></iframe>')


@dataclass(eq=False, repr=False)
class Result(Trajectory):
    """What plan() gives. It is true only if it is solved. In a notebook it shows its animated report.

    `status` is "solved", "timeout" or "unsolvable", and `reason` says why it is not solved. `time` is the seconds that
    the planner took, and `preparation_time` those before it began, which count against the limit too.
    `success_probability` is what the planner stands behind, or None. `figures` has the planner's counts, `parameters`
    its settings, and `tables` what else is needed to execute the plan. `events` say when to work an arm's gripper.

    With several robots, `robots` has the trajectory of each, in the scenario's order, and the result's own is empty.
    """

    planner: str
    status: str
    reason: str
    seed: int
    time: float
    success_probability: float | None
    figures: dict[str, float]
    parameters: dict[str, str]
    tables: dict[str, Array]
    scenario: Scenario | None = None
    preparation_time: float = 0.0
    events: list[Event] = field(default_factory=list)
    robots: list[RobotTrajectory] = field(default_factory=list)

    @property
    def solved(self) -> bool:
        """Whether this is a whole plan. If not, the states may still hold the best attempt."""
        return self.status == "solved"

    def save(self, file: PathLike) -> None:
        """Writes the JSON file that the program's `check` and `simulate` read."""
        _core.save_result(self, encoded(file))

    def save_report(self, file: PathLike) -> None:
        """Writes one HTML page that shows and animates the plan."""
        _write_report(file, self, None)

    def save_ros(self, file: PathLike) -> None:
        """Writes YAML with ROS messages: a JointTrajectory up to each action of an arm, and a Path for a base."""
        if not self.solved or self.scenario is None:
            raise Error("ROS messages need a solved plan and its scenario")
        with self.scenario._errors():
            _core.save_ros(encoded(file), self.scenario._native, self)

    @staticmethod
    def load(file: PathLike, scenario: ScenarioLike | None = None) -> Result:
        """Reads a saved plan. Only with its `scenario` can it show a report."""
        fields = _core.load_result(encoded(file))
        if "runs" in fields:
            raise Error(f"{file} holds runs, not a plan; use Simulation.load()")
        return Result._of(fields, None if scenario is None else as_scenario(scenario))

    @staticmethod
    def _of(fields: dict[str, Any], scenario: Scenario | None) -> Result:
        tables = {name: unblock(block) for name, block in fields["tables"].items()}
        events = [Event(*entry) for entry in fields["events"]]
        return Result(**_trajectory({**fields, "tables": tables, "events": events}), scenario=scenario)

    @staticmethod
    def _not_begun(planner: str, seed: int, reason: str, preparation_time: float) -> Result:
        return Result(np.empty((0, 0)), np.empty((0, 0)), np.empty(0), [], planner, "timeout", reason, seed, 0.0, None,
                      {}, {}, {}, None, preparation_time)

    def __bool__(self) -> bool:
        return self.solved

    def __repr__(self) -> str:
        detail = f"{len(self.states)} states, {len(self.actions)} actions" if self.solved else self.reason
        if self.solved and (robots := getattr(self, "robots", ())):
            detail = f"{len(robots)} robots, {sum(len(own.actions) for own in robots)} actions"
        return f"<Result of {self.planner}: {self.status} after {self.preparation_time + self.time:.3g} s; {detail}>"

    def _repr_html_(self) -> str | None:
        return _framed_report(self, None)


@dataclass(eq=False, repr=False)
class Run(Trajectory):
    """One execution in closed loop.

    `outcome` is "reached", "collided" or "failed". `survival` is the product of (1 - p) over the doubtful obstacles and
    cells that it passed through. With several robots, `robots` has the trajectory of each. `reason` says why it
    did not reach the goal, if the executor knows; check() names a contact.
    """

    outcome: str
    replans: int
    survival: float
    figures: dict[str, float]
    robots: list[RobotTrajectory] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    reason: str = ""

    def __repr__(self) -> str:
        return f"<Run: {self.outcome} after {self.duration:.3g} s, with {self.replans} replans>"


@dataclass(eq=False, repr=False)
class Simulation:
    """What simulate() gives. In a notebook it shows its animated report."""

    runs: list[Run]
    figures: dict[str, float] = field(default_factory=dict)
    plan: Result | None = None

    @property
    def success(self) -> float:
        """The mean over the runs of their survival, counting only those that reached the goal."""
        return sum(run.survival for run in self.runs if run.outcome == "reached") / max(len(self.runs), 1)

    def save(self, file: PathLike) -> None:
        """Writes the JSON file that the program's `check` reads."""
        _core.save_simulation(self, encoded(file))

    def save_report(self, file: PathLike) -> None:
        """Writes one HTML page that shows and animates the runs."""
        _write_report(file, self.plan, self)

    @staticmethod
    def load(file: PathLike) -> Simulation:
        """Reads saved runs."""
        fields = _core.load_result(encoded(file))
        if "runs" not in fields:
            raise Error(f"{file} holds a plan, not runs; use Result.load()")
        return Simulation._of(fields, None)

    @staticmethod
    def _of(fields: dict[str, Any], plan: Result | None) -> Simulation:
        runs = [Run(**_trajectory(run)) for run in fields["runs"]]
        for run in runs:
            run.notes = [Note(*note) for note in run.notes]
        return Simulation(runs, fields["figures"], plan)

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.runs)} runs: success {self.success:.3g}>"

    def _repr_html_(self) -> str | None:
        return _framed_report(self.plan, self)
