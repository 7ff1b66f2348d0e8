"""A user's own robot, as Python functions."""
from __future__ import annotations

import math
from typing import TYPE_CHECKING, Callable, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._common import Array, Error, of_type, positive, vector, whole
from ._pddl import Task

if TYPE_CHECKING:  # the results need the scenarios, which need this module
    from ._results import Trajectory

_REPLAY_TOLERANCE = 1e-6
"""By how much a replayed step may miss the next state."""


def _intervals(name: str, pairs: Iterable[ArrayLike]) -> Array:
    bounds = np.array([vector(f"each of {name}", pair, 2) for pair in pairs])
    if len(bounds) == 0 or not (bounds[:, 0] < bounds[:, 1]).all():
        raise Error(f"{name} must be one or more pairs (low, high), with low below high")
    return bounds


def _functions(name: str, functions: Iterable[object]) -> None:
    if not all(function is None or callable(function) for function in functions):
        raise TypeError(f"{name} must be functions")


class Robot:
    """A robot whose states and controls are vectors.

    `state_bounds` and `control_bounds` have a pair (low, high) for each value. The values listed in `angles` wrap round
    instead, between -pi and pi. Give either `dynamics(state, control)`, the state's rate of change, which is integrated
    with one Runge-Kutta step for each `dt` seconds; or `step(state, control, dt)`, the next state.

    `is_valid(state)` says whether a state is free. Motions are checked at states no further apart than `resolution`,
    which is by default a hundredth of the state space's extent. Make it less than your thinnest obstacle.

    Without `is_valid`, and with x and y as its first values, it can also be the `type` of a scenario's robot. It then
    has the scenario's obstacles, objects and noise, and is simulated, executed and drawn like any other.
    """

    def __init__(self, state_bounds: Iterable[ArrayLike], control_bounds: Iterable[ArrayLike], *,
                 dynamics: Callable[[Array, Array], ArrayLike] | None = None,
                 step: Callable[[Array, Array, float], ArrayLike] | None = None,
                 is_valid: Callable[[Array], bool] | None = None,
                 angles: Iterable[int] = (), dt: float = 0.1, resolution: float | None = None) -> None:
        self.state_bounds = _intervals("state_bounds", state_bounds)
        self.control_bounds = _intervals("control_bounds", control_bounds)
        if (dynamics is None) == (step is None):
            raise Error("a robot needs either dynamics or step")
        _functions("dynamics, step and is_valid", (dynamics, step, is_valid))
        self._dynamics, self._step, self._is_valid = dynamics, step, is_valid
        self._is_angle = np.zeros(len(self.state_bounds), dtype=bool)
        self._is_angle[[whole("an angle's index", i, 0, len(self.state_bounds) - 1) for i in angles]] = True
        self.state_bounds[self._is_angle] = (-math.pi, math.pi)
        self.dt = positive("dt", dt)
        extent = float(np.linalg.norm(self.state_bounds[:, 1] - self.state_bounds[:, 0]))
        self.resolution = 0.01 * extent if resolution is None else positive("resolution", resolution)
        if not math.isfinite(self.dt + self.resolution) or self.resolution < 1e-7 * extent:
            raise Error("dt must be finite, and resolution finite and at least 1e-7 of the state space's extent")

    def advance(self, state: Array, control: Array, dt: float) -> Array:
        """The state after `control` has been held for `dt` seconds, in one step."""
        size, dynamics = len(state), self._dynamics
        if self._step is not None:
            return vector("what step returns", self._step(state.copy(), control, dt), size)

        def rate(at: Array) -> Array:
            assert dynamics is not None
            return vector("what dynamics returns", dynamics(at, control), size, finite=False)

        k1 = rate(state.copy())
        k2 = rate(state + dt / 2 * k1)
        k3 = rate(state + dt / 2 * k2)
        return vector("the integrated state", state + dt / 6 * (k1 + 2 * (k2 + k3) + rate(state + dt * k3)))

    def is_valid(self, state: Array) -> bool:
        """What the user's function says of `state`; the bounds are not tested here."""
        return self._is_valid is None or _truth("is_valid", self._is_valid(state))

    def _difference(self, a: Array, b: Array) -> Array:
        return np.where(self._is_angle, (a - b + math.pi) % math.tau - math.pi, a - b)


def _truth(name: str, value: object) -> bool:
    if not isinstance(value, (int, np.bool_, np.integer)):  # such as the None of a function without a return
        raise TypeError(f"{name} must return a bool, not {type(value).__name__}")
    return bool(value)


class Problem:
    """What a Robot is to do. plan() and check() take it in place of a scenario.

    `goal` has the leading values of a state, with None for any that is free. It is met within `tolerance`, in Euclidean
    distance. With a `task`, that must be done too, and the goal may be left out. Then `predicates` has a function
    `holds(state, *objects)` for each predicate that actions change, and `functions` has a `value(state, *objects)` for
    each such numeric fluent. An action happens when motion changes the facts as its effect does.
    """

    def __init__(self, robot: Robot, start: ArrayLike, goal: Sequence[float | None] | Array | None = None, *,
                 tolerance: float = 0.1, task: Task | None = None,
                 predicates: Mapping[str, Callable[..., bool]] | None = None,
                 functions: Mapping[str, Callable[..., float]] | None = None) -> None:
        self.robot: Robot = of_type("robot", robot, Robot)
        size = len(robot.state_bounds)
        self.start = vector("start", start, size)
        self.goal: Array | None = None
        if goal is not None:
            given = vector("goal", [math.nan if value is None else value for value in goal], finite=False)
            if len(given) > size or np.isinf(given).any() or np.isnan(given).all():
                raise Error(f"goal must have from 1 to {size} finite values")
            self.goal = np.append(given, [math.nan] * (size - len(given)))
        self.tolerance = positive("tolerance", tolerance)
        self.task: Task | None = None if task is None else of_type("task", task, Task)
        self.predicates, self.functions = dict(predicates or {}), dict(functions or {})
        _functions("predicates and functions", (*self.predicates.values(), *self.functions.values()))
        if task is None and (goal is None or self.predicates or self.functions):
            raise Error("a problem needs a goal or a task, and predicates and functions need a task")

    def _find_fault(self, path: Trajectory) -> str | None:
        robot, states = self.robot, np.asarray(path.states, dtype=float)
        steps = len(path.durations)
        if states.shape != (steps + 1, len(self.start)) or (
                steps > 0 and np.shape(path.controls) != (steps, len(robot.control_bounds))):
            return "its states, controls and durations do not line up"
        if not abs(robot._difference(states[0], self.start)).max() <= _REPLAY_TOLERANCE:
            return "it does not begin at the start"
        for i, state in enumerate(states):
            fault = self._find_fault_in_step(state, path, i) if i < steps else self._find_fault_at(state)
            if fault:
                return f"state {i}: {fault}"
        if (blocked := _core.find_blocked_step(Callbacks(self), path)) is not None:
            return f"state {blocked}: the robot is not valid on the way to the next"
        if self.goal is not None:
            gaps = robot._difference(states[-1], self.goal)[~np.isnan(self.goal)]
            if not np.linalg.norm(gaps) <= self.tolerance + _REPLAY_TOLERANCE:
                return "it ends away from the goal"
        return _core.find_fault_in_actions(Callbacks(self), path) if self.task else None

    def _find_fault_at(self, state: Array) -> str | None:
        if not _within(state, self.robot.state_bounds)[~self.robot._is_angle].all():
            return "the robot is outside the bounds"
        return None if self.robot.is_valid(state.copy()) else "the robot is not valid"

    def _find_fault_in_step(self, state: Array, path: Trajectory, i: int) -> str | None:
        robot, control = self.robot, np.array(path.controls[i], dtype=float)
        if not _within(control, robot.control_bounds).all():
            return "the control is past its limits"
        if not abs(path.durations[i] - robot.dt) <= 1e-9:
            return f"the control is not held for {robot.dt} s"
        fault = self._find_fault_at(state)
        if fault:
            return fault
        reached = robot.advance(state, control, robot.dt)
        miss = abs(robot._difference(reached, np.asarray(path.states[i + 1]))).max()
        return None if miss <= _REPLAY_TOLERANCE else f"the control leads {miss:.3g} away from the next state"


def _within(values: Array, bounds: Array) -> NDArray[np.bool_]:
    return (values >= bounds[:, 0] - 1e-9) & (values <= bounds[:, 1] + 1e-9)


class Callbacks:
    """A Problem in the plain terms that the native module calls."""

    def __init__(self, problem: Problem) -> None:
        self._problem, robot = problem, problem.robot
        self.state_bounds, self.control_bounds = robot.state_bounds.tolist(), robot.control_bounds.tolist()
        self.is_angle, self.dt, self.resolution = robot._is_angle.tolist(), robot.dt, robot.resolution
        self.start, self.tolerance = vector("start", problem.start, len(self.is_angle)).tolist(), problem.tolerance
        self.goal = None if problem.goal is None else vector("goal", problem.goal, len(self.start), False).tolist()
        self.task = problem.task._native if problem.task else None
        self.predicates, self.functions = list(problem.predicates), list(problem.functions)

    def advance(self, state: list[float], control: list[float], dt: float) -> object:
        return self._problem.robot.advance(np.array(state), np.array(control), dt).tolist()

    def is_valid(self, state: list[float]) -> bool:
        return self._problem.robot.is_valid(np.array(state))

    def holds(self, name: str, state: list[float], objects: list[str]) -> bool:
        return _truth(f"the predicate {name!r}", self._problem.predicates[name](np.array(state), *objects))

    def value(self, name: str, state: list[float], objects: list[str]) -> float:
        return float(self._problem.functions[name](np.array(state), *objects))
