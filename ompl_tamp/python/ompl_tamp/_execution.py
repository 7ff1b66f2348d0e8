"""Running a plan on a user's own simulator or robot."""
from __future__ import annotations

import math
import numbers
from typing import Any, Iterable, Mapping, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._common import Array, Error, of_type, positive, vector, whole
from ._results import Result
from ._scenario import ScenarioLike, as_scenario

_KEYS = {"circle": {"center", "radius"}, "sphere": {"center", "radius"}, "box": {"center", "size"},
         "polygon": {"points"}}


class Scan(NamedTuple):
    """A planar range scan from the robot's centre, with angles from its heading. A range that is not finite, or not
    below `max_range`, is no return."""

    ranges: ArrayLike = ()
    first_angle: float = -math.pi
    angle_step: float = 0.0
    max_range: float = math.inf


class Command(NamedTuple):
    """What the robot should do next.

    `kind` is "control" (hold `control` for `duration` seconds), "action" (do `action` with `args`; a legged robot ends
    at the pose `target`), "reached", or "failed" (`reason` says why; with a control, it says why the robot
    brakes or waits). `replanned` has the cause of each replanning that came before this command.
    """

    kind: str
    control: Array
    duration: float
    action: str
    args: tuple[str, ...]
    target: Array | None
    replanned: tuple[str, ...]
    reason: str

    @property
    def running(self) -> bool:
        """False once the robot should stop."""
        return self.kind in ("control", "action")


def _command(fields: tuple[int, list[float], float, str, list[str], list[float], list[str], str]) -> Command:
    kind, control, duration, action, args, target, replanned, reason = fields
    return Command(("control", "action", "reached", "failed")[kind], np.array(control), duration, action,
                   tuple(args), np.array(target) if target else None, tuple(replanned), reason)


def _flatten(obstacle: Mapping[str, Any]) -> tuple[str, list[float]]:
    kind = of_type("an obstacle", obstacle, dict).get("type")
    if kind not in _KEYS:
        raise Error(f"an obstacle's type must be one of {', '.join(_KEYS)}, not {kind!r}")
    if set(obstacle) - {"type", *(["angle"] if kind == "box" else [])} != _KEYS[kind]:
        raise Error(f"a {kind} has the keys {' and '.join(sorted(_KEYS[kind]))}, not {sorted(obstacle)}")
    if kind == "polygon":
        return kind, [value for point in obstacle["points"] for value in vector("a point", point, 2)]
    size = 3 if kind == "sphere" or (kind == "box" and np.size(obstacle["center"]) == 3) else 2
    center = vector("center", obstacle["center"], size)
    if kind == "box":
        return kind, [*center, *vector("size", obstacle["size"], size), *vector("angle", [obstacle.get("angle", 0)])]
    return kind, [*center, positive("radius", obstacle["radius"])]


def _pose(name: str, pose: ArrayLike) -> list[float]:
    in_space = np.shape(pose) == (4, 4)
    return list(vector(f"the pose of {name!r}", np.ravel(pose) if in_space else pose, 16 if in_space else 3))


def _point(name: str, value: Any, size: int | None = None) -> list[float]:
    """Quicker than `vector`, which counts with dozens of movers in each step."""
    try:
        values = [float(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    except (TypeError, ValueError) as error:
        raise TypeError(f"a mover's {name} must be a sequence of numbers, not {value!r:.80}") from error
    if len(values) not in ((2, 3) if size is None else (size,)):
        raise Error(f"a mover's {name} must have {size or '2 or 3'} values, not {len(values)}")
    return values


def _mover(mover: Mapping[str, Any]) -> tuple[int, list[float], list[float], float]:
    keys = of_type("a mover", mover, dict).keys()
    if not {"center", "radius"} <= keys <= {"id", "center", "velocity", "radius"}:
        raise Error(f"a mover has the keys id, center, velocity and radius, not {sorted(keys)}")
    center, velocity = _point("center", mover["center"]), mover.get("velocity")
    if velocity is None and "id" not in keys:
        raise Error("a mover needs its velocity, or an id by which that can be estimated")
    name = mover.get("id", 0)
    return (int(name) % 2**63 if isinstance(name, numbers.Integral) else hash(name), center,
            [] if velocity is None else _point("velocity", velocity, len(center)),
            positive("a mover's radius", mover["radius"]))


def _at_least_zero(name: str, value: float) -> float:
    return 0.0 if value == 0 else positive(name, value)


class Executor:
    """Runs any planner's plan in closed loop: an observation goes in, and a Command comes out.

    It tracks the plan with feedback. If the way is blocked, an object has moved or a grasp has failed, it plans again
    from where the robot is: at most `max_replans` times, for at most `replan_time` seconds each.

    An arm is in place for an action once each joint is within `joint_tolerance`, in radians or metres. An object that
    is seen within `object_tolerance` metres of where it was believed to be has not moved. An arm follows its
    trajectory at `speed_scale` times the planned speed, which leaves some acceleration to feedback.

    With a `step_time`, no step takes more seconds than that: it plans again on another thread, and meanwhile its
    commands keep the robot safe. While the way is shut it waits, for up to `patience` seconds. What it has seen is
    forgotten after `sighting_lifetime` seconds, unless it is seen again. A mover may be `mover_margin` metres from
    where it is seen, and may stray by `mover_drift` metres more in each second.
    """

    def __init__(self, scenario: ScenarioLike, result: Result, *, max_replans: int = 20, replan_time: float = 10,
                 seed: int = 1, joint_tolerance: float = 1e-3, object_tolerance: float = 2e-3,
                 speed_scale: float = 0.8, step_time: float | None = None, sighting_lifetime: float | None = None,
                 patience: float = 300, mover_margin: float = 0.08, mover_drift: float = 0.3) -> None:
        step_time = math.inf if step_time is None else positive("step_time", step_time)
        lifetime = math.inf if sighting_lifetime is None else positive("sighting_lifetime", sighting_lifetime)
        self._native = _core.Executor(as_scenario(scenario)._native, of_type("result", result, Result),
                                      whole("max_replans", max_replans, 0), positive("replan_time", replan_time),
                                      whole("seed", seed, 0), positive("joint_tolerance", joint_tolerance),
                                      positive("object_tolerance", object_tolerance),
                                      positive("speed_scale", speed_scale), step_time, lifetime,
                                      _at_least_zero("patience", patience),
                                      _at_least_zero("mover_margin", mover_margin),
                                      _at_least_zero("mover_drift", mover_drift))

    def step(self, state: ArrayLike, *, holding: str | None = None, obstacles: Iterable[Mapping[str, Any]] = (),
             objects: Mapping[str, ArrayLike] | None = None, scan: Scan = Scan(),
             movers: Iterable[Mapping[str, Any]] = (), time: float | None = None) -> Command:
        """Call this at the start, and whenever the robot has carried out a command. Each thing need be reported once.

        `holding` is the object in hand, or "" for none. `obstacles` are those that the scenario lacks, written as in a
        scenario: circles, boxes and polygons, or in space spheres and boxes. `objects` gives poses by name: x, y and
        the turn from the scenario's, or in space a 4 by 4 matrix.

        `movers` are all the moving things that the robot sees now, as disks or balls: each has an `id`, a `center`, a
        `velocity` and a `radius`. One that is no longer listed is no longer there. `time` is the seconds since the
        plan began; without it, the commands' durations are added up.
        """
        angles = vector("a scan's angles", [of_type("scan", scan, Scan).first_angle, scan.angle_step])
        return _command(self._native.step(
            list(vector("state", state)), holding if holding is None else of_type("holding", holding, str),
            [_flatten(obstacle) for obstacle in obstacles],
            {of_type("an object's name", name, str): _pose(name, pose) for name, pose in (objects or {}).items()},
            (angles[0], angles[1], positive("max_range", scan.max_range),
             list(vector("ranges", scan.ranges, finite=False))),
            [_mover(mover) for mover in movers], time if time is None else _at_least_zero("time", time)))


class FleetExecutor:
    """Runs a plan for several robots in closed loop.

    It keeps the order in which they pass shared places and do dependent actions, so one that is late makes others wait.
    If a robot strays from its path by more than `tolerance` metres, the run fails. The default is 0.005 for arms, and
    0.05 for other robots. An arm is also given the actions "close gripper" and "open gripper", with the object.
    """

    def __init__(self, scenario: ScenarioLike, result: Result, *, tolerance: float | None = None) -> None:
        world = as_scenario(scenario)
        with world._errors():
            self._native = _core.FleetExecutor(world._native, of_type("result", result, Result),
                                               None if tolerance is None else positive("tolerance", tolerance))

    def step(self, states: Iterable[ArrayLike], *, busy: Iterable[int] = ()) -> list[Command]:
        """Call this with the state of each robot, for the command of each, until none is `running`.

        The period is 0.01 s for arms, and otherwise the step of the robots' models. `busy` has the indices of the
        robots that have not yet finished their last action. An arm that is listed while it moves stops on its path.
        """
        return [_command(fields) for fields in self._native.step(
            [list(vector("a state", state)) for state in states], [whole("an index in busy", i, 0) for i in busy])]
