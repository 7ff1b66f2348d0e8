"""The Robot and the Task that a scenario's dict may hold in place of a type's name and PDDL files."""
from __future__ import annotations

import math
from typing import Any, Mapping

import numpy as np

from . import _core
from ._common import Error, of_type, vector
from ._pddl import Task
from ._robots import Robot

_REPLAYED_PARTS = 4
"""The replay takes each part of a step as straight. With this many, that is within 0.2 mm at 1 m/s and 2 rad/s."""

_INSTANT = 1e-7
"""The seconds over which a `step` function is differenced, which balances rounding against curvature."""


class Model:
    """A Robot in the plain terms that the native module calls. `keys` are the robot's in the scenario."""

    def __init__(self, robot: Robot, keys: Mapping[str, Any], environment: object) -> None:
        _require_fit(robot, keys, environment)
        self._robot = robot
        self.state_bounds, self.control_bounds = robot.state_bounds.tolist(), robot.control_bounds.tolist()
        self.is_angle, self.dt, self.is_box = robot._is_angle.tolist(), robot.dt, "size" in keys
        self.replay_step = robot.dt if robot._dynamics is None else robot.dt / _REPLAYED_PARTS
        self.place = tuple(robot.state_bounds[:2].mean(axis=1).tolist())

    def rate(self, state: list[float], control: list[float]) -> object:
        robot, at = self._robot, np.array(state)
        if robot._dynamics is not None:
            return vector("what dynamics returns", robot._dynamics(at, np.array(control)), len(state)).tolist()
        return (robot._difference(robot.advance(at, np.array(control), _INSTANT), at) / _INSTANT).tolist()

    def advance(self, state: list[float], control: list[float], duration: float) -> object:
        steps, at = math.ceil(abs(duration) / self.dt - 1e-6), np.array(state)
        for _ in range(steps):
            at = self._robot.advance(at, np.array(control), duration / steps)
        return at.tolist()


def _require_fit(robot: Robot, keys: Mapping[str, Any], environment: object) -> None:
    if robot._is_valid is not None:
        raise Error("a Robot in a scenario cannot have is_valid: give the obstacles in the environment, and the robot "
                    "its radius or its size")
    if len(robot.state_bounds) < 2 or robot._is_angle[:2].any():
        raise Error("the state of a Robot in a scenario must begin with x and y")
    for key in ("max_speed", "max_turn_rate"):
        if key in keys:
            raise Error(f"a Robot in a scenario has no {key}: its limits are its state_bounds and control_bounds")
    if not isinstance(environment, Mapping) or not {"min", "max"} <= set(environment):
        raise Error("the environment of a Robot needs min and max")
    low, high = (vector(f"the environment's {key}", environment[key], 2) for key in ("min", "max"))
    if (robot.state_bounds[:2, 0] > low).any() or (robot.state_bounds[:2, 1] < high).any():
        raise Error("the Robot's state_bounds on x and y must cover the environment's min and max")


class OwnParts:
    """Takes them out of `source`, which it changes, and which is then plain data."""

    def __init__(self, source: dict[str, Any]) -> None:
        self._model: Model | None = None
        self._task: Task | None = None
        robots, task = source.get("robots"), source.get("task")
        if isinstance(robots, (list, tuple)) and len(robots) > 1 and any(
                isinstance(keys, Mapping) and isinstance(keys.get("type"), Robot) for keys in robots):
            raise Error("a Robot of your own cannot be one of several robots")
        if isinstance(robots, (list, tuple)) and robots and isinstance(robots[0], Mapping) and isinstance(
                robot := robots[0].get("type"), Robot):
            self._model = Model(robot, robots[0], source.get("environment"))
            source["robots"] = [{**robots[0], "type": "custom"}, *robots[1:]]
        if isinstance(task, Mapping) and "pddl" in task:
            if "domain" in task or "problem" in task:
                raise Error("a task has either pddl, or a domain and a problem")
            self._task = of_type("a task's pddl", task["pddl"], Task)
            source["task"] = {key: value for key, value in task.items() if key != "pddl"}

    def __bool__(self) -> bool:
        return self._model is not None or self._task is not None

    def parse(self, text: str, file: bytes) -> _core.Scenario:
        """`text` is the changed source as JSON."""
        return _core.parse_with_own_parts(text, file, self._model, self._task._native if self._task else None)
