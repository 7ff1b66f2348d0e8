"""Running a plan on a user's own simulator or robot."""
from __future__ import annotations

import math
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
    at the pose `target`), "reached", or "failed" (`reason` says why). `replanned` has the cause of each replanning that
    came before this command.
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


class Executor:
    """Runs any planner's plan in closed loop: an observation goes in, and a Command comes out.

    It tracks the plan with feedback. If the way is blocked, an object has moved or a grasp has failed, it plans again
    from where the robot is: at most `max_replans` times, for at most `replan_time` seconds each.

    An arm is in place for an action once each joint is within `joint_tolerance`, in radians or metres. An object that
    is seen within `object_tolerance` metres of where it was believed to be has not moved. An arm follows its
    trajectory at `speed_scale` times the planned speed, which leaves some acceleration to feedback.
    """

    def __init__(self, scenario: ScenarioLike, result: Result, *, max_replans: int = 20, replan_time: float = 10,
                 seed: int = 1, joint_tolerance: float = 1e-3, object_tolerance: float = 2e-3,
                 speed_scale: float = 0.8) -> None:
        self._native = _core.Executor(as_scenario(scenario)._native, of_type("result", result, Result),
                                      whole("max_replans", max_replans, 0), positive("replan_time", replan_time),
                                      whole("seed", seed, 0), positive("joint_tolerance", joint_tolerance),
                                      positive("object_tolerance", object_tolerance),
                                      positive("speed_scale", speed_scale))

    def step(self, state: ArrayLike, *, holding: str | None = None, obstacles: Iterable[Mapping[str, Any]] = (),
             objects: Mapping[str, ArrayLike] | None = None, scan: Scan = Scan()) -> Command:
        """Call this at the start, and whenever the robot has carried out a command. Each thing need be reported once.

        `holding` is the object in hand, or "" for none. `obstacles` are those that the scenario lacks, written as in a
        scenario: circles, boxes and polygons, or in space spheres and boxes. `objects` gives poses by name: x, y and
        the turn from the scenario's, or in space a 4 by 4 matrix.
        """
        angles = vector("a scan's angles", [of_type("scan", scan, Scan).first_angle, scan.angle_step])
        kind, control, duration, action, args, target, replanned, reason = self._native.step(
            list(vector("state", state)), holding if holding is None else of_type("holding", holding, str),
            [_flatten(obstacle) for obstacle in obstacles],
            {of_type("an object's name", name, str): _pose(name, pose) for name, pose in (objects or {}).items()},
            (angles[0], angles[1], positive("max_range", scan.max_range),
             list(vector("ranges", scan.ranges, finite=False))))
        return Command(("control", "action", "reached", "failed")[kind], np.array(control), duration, action,
                       tuple(args), np.array(target) if target else None, tuple(replanned), reason)
