"""A world that stays loaded while it is edited and queried."""
from __future__ import annotations

import threading
import warnings
from time import perf_counter
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._common import Array, Error, PathLike, Progress, as_text, of_type, positive, vector
from ._planning import _options, _plan
from ._results import Result
from ._scenario import Scenario, ScenarioLike

# The latest call of each native method for each name, in an order that gives the same scene again.
_Edits = dict[tuple[str, str], tuple[Any, ...]]


def _table(name: str, value: ArrayLike, kind: type) -> Any:
    try:
        return np.ascontiguousarray(value, dtype=kind)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be an array of numbers, not {value!r:.80}") from error


def _columns(pose: ArrayLike) -> list[float]:
    matrix = _table("pose", pose, float)
    if matrix.shape != (4, 4) or not np.allclose(matrix[3], (0, 0, 0, 1)):
        raise Error(f"pose must be a 4 by 4 matrix whose last row is 0, 0, 0, 1, not {pose!r:.200}")
    return list(matrix.T.ravel())


def _values(name: str, value: ArrayLike) -> list[float]:
    values: list[float] = vector(name, value, finite=False).tolist()  # the native scene refuses what is not finite
    return values


def _link(name: str | None) -> str:
    return "" if name is None else str(of_type("link", name, str))


class _Snapshot(Scenario):
    """A scene's scenario at one moment. Its pickle holds the scene's source and edits."""

    def __init__(self, scene: Scene, asked: tuple[list[float] | None, list[float] | None, str]) -> None:
        self._source, self._is_read, self._edits, self._asked = scene._source, scene._is_read, scene._edits, asked
        self._text, self._file, self._query = self._source._text, self._source._file, (None, None)
        self._loaded = scene._native.scenario(*asked, self._file)

    def __getstate__(self) -> dict[str, Any]:
        edits = dict(self._edits)
        if self._loaded is not None and ("set_map", "") in edits:  # only the native scenario keeps the cells
            shape, *placement = edits["set_map", ""]
            if isinstance(shape, tuple):
                edits["set_map", ""] = (np.frombuffer(_core.map_cells(self._loaded), np.float32).reshape(shape),
                                        *placement)
        return {**super().__getstate__(), "_edits": edits}

    def __repr__(self) -> str:
        return f"<Scenario of a Scene of {self._source!r}>"

    def _read(self) -> _core.Scenario:
        scene = _open(self._source, self._is_read)
        for (method, _), arguments in self._edits.items():
            getattr(scene, method)(*arguments)
        return scene.scenario(*self._asked, self._file)


def _open(source: Scenario, is_read: bool) -> _core.Scene:
    return _core.Scene(source._native) if is_read else _core.Scene.read(source._text, source._file)


class Scene:
    """A robot in its world, read and prepared once, edited in place and queried many times.

    `scenario` is as for plan(), but its robot needs no goal. A scene answers as the scenario with the same contents
    would. Threads may share it, and a query sees it as it was when the query began. A call that raises changes nothing.
    """

    def __init__(self, scenario: ScenarioLike) -> None:
        self._source = scenario if isinstance(scenario, Scenario) else Scenario._unread(scenario)
        self._is_read = isinstance(scenario, Scenario) or bool(self._source._own)
        with self._source._errors():
            self._native = _open(self._source, self._is_read)
        self._first_names = {name.lower() for name in self._native.obstacle_names()}
        self._edits: _Edits = {}  # replaced and never changed, so that snapshots share it
        self._lock = threading.Lock()
        for warning in [] if isinstance(scenario, Scenario) else self._native.warnings():
            warnings.warn(warning, stacklevel=2)

    @property
    def obstacles(self) -> list[str]:
        """The names of the obstacles that have one."""
        return self._native.obstacle_names()

    @property
    def scenario(self) -> Scenario:
        """The scene as it is now, with its own start and goal. Later edits leave it alone."""
        return self._snapshot(None, None, "")

    def set_obstacle(self, obstacle: Mapping[str, Any]) -> None:
        """Adds an obstacle, or replaces the one of its name. It has a `name`, and the keys that a scenario's have."""
        text = as_text(of_type("obstacle", obstacle, Mapping))
        self._edit("set_obstacle", str(obstacle.get("name")), text)

    def remove_obstacle(self, name: str) -> None:
        """Removes the obstacle of that name, which may be one of the scenario's own."""
        key = of_type("name", name, str).lower()
        with self._lock:
            self._native.remove_obstacle(name)
            edits = {edit: arguments for edit, arguments in self._edits.items() if edit != ("set_obstacle", key)}
            if key in self._first_names:
                edits["remove_obstacle", key] = (name,)
            self._edits = edits

    def move_object(self, name: str, pose: ArrayLike) -> None:
        """Puts one of the scenario's objects at `pose`, a 4 by 4 matrix.

        In the plane, an object's pose is at its centroid, and is not turned while it lies as in the scenario.
        """
        self._edit("move_object", of_type("name", name, str), name, _columns(pose))

    def set_map(self, grid: ArrayLike, resolution: float, origin: ArrayLike = (0, 0)) -> None:
        """Replaces the map of a world in the plane.

        `grid` holds each cell's probability of being occupied, and its row 0 is at the least y. `resolution` is the
        side of a cell. `origin` is the outer corner of the first cell, and may go on with a heading. Bounds that the
        scenario does not state follow the map.
        """
        cells, corner = _table("grid", grid, np.float32), vector("origin", origin).tolist()
        if cells.ndim != 2 or not 0 < cells.size < 2**31:
            raise Error(f"grid must have rows and columns, and fewer than 2^31 cells, not the shape {cells.shape}")
        if len(corner) not in (2, 3):
            raise Error(f"origin must be x, y and perhaps a heading, not {origin!r}")
        placement = (positive("resolution", resolution), [*corner, 0.0][:3])
        with self._lock:
            self._native.set_map(cells, *placement)
            self._edits = {**self._edits, ("set_map", ""): (cells.shape, *placement)}

    def set_cloud(self, points: ArrayLike, radius: float = 0.01) -> None:
        """Replaces the point cloud, an (n, 3) array, of an arm or a robot that flies.

        Each point is a ball. A query drops those within `radius` of the robot at its start, or of an obstacle or an
        object.
        """
        table = _table("points", points, float)
        if table.size > 0 and table.shape[1:] != (3,):
            raise Error(f"points must have the shape (n, 3), not {table.shape}")
        self._edit("set_cloud", "", table.reshape(-1, 3).copy(), positive("radius", radius))

    def plan(self, start: ArrayLike | None = None, goal: ArrayLike | None = None, planner: str | None = None,
             seed: int = 1, *, tool_goal: Mapping[str, Any] | None = None, time: float = 30.0, optimize: bool = False,
             threads: int = 0, solver: str | None = None, report: PathLike | None = None, progress: Progress = None,
             **parameters: object) -> Result:
        """Plans from `start` to `goal`, each by default the scenario's. If either is blocked, the result is false.

        An arm's `start` may go on with its velocities, and `tool_goal` has the keys that it has in a scenario. The
        other arguments are as for plan(). The result's `scenario` is the scene and the query as they were planned for.
        """
        began = perf_counter()
        options = _options(planner, seed, threads, optimize, parameters, solver)
        snapshot = self._snapshot(start, goal,
                                  "" if tool_goal is None else as_text(of_type("tool_goal", tool_goal, Mapping)))
        return _plan(_core.Planner(), snapshot, options, time, progress, report, began=began, live=True)

    def forward_kinematics(self, configuration: ArrayLike, link: str | None = None) -> Array:
        """The pose of an arm's `link`, by default the gripper's, as a 4 by 4 matrix.

        Any other robot takes no link, and gives the pose of its first body.
        """
        columns = self._native.forward_kinematics(_values("configuration", configuration), _link(link))
        return np.array(columns).reshape(4, 4).T.copy()

    def inverse_kinematics(self, pose: ArrayLike, link: str | None = None, *, near: ArrayLike | None = None,
                           may_touch: bool = False) -> Array | None:
        """A configuration of an arm, within its limits, that puts `link` at `pose`; or None if none is found.

        The search begins at `near`, by default the start. Unless `may_touch`, the robot is free there.
        """
        found = self._native.inverse_kinematics(_columns(pose), _link(link),
                                                [] if near is None else _values("near", near), bool(may_touch))
        return None if found is None else np.array(found)

    def clearance(self, configuration: ArrayLike) -> float:
        """A lower bound on the gap between the robot, with what it holds, and all that a planner avoids.

        It is at most 0 in contact, also that of an arm with itself, and infinite if there is nothing to avoid.
        """
        with self._source._errors():
            return self._native.clearance(_values("configuration", configuration))

    def __repr__(self) -> str:
        return f"<Scene of {self._source!r}, with {len(self._edits)} edits>"

    def _edit(self, method: str, name: str, *arguments: object) -> None:
        with self._lock, self._source._errors(from_dict=True):
            getattr(self._native, method)(*arguments)
            self._edits = {**self._edits, (method, name.lower()): arguments}

    def _snapshot(self, start: ArrayLike | None, goal: ArrayLike | None, tool_goal: str) -> Scenario:
        asked = (None if start is None else _values("start", start), None if goal is None else _values("goal", goal),
                 tool_goal)
        with self._lock, self._source._errors(from_dict=bool(tool_goal)):
            snapshot = _Snapshot(self, asked)
        for warning in snapshot._native.warnings():
            warnings.warn(warning, stacklevel=3)
        return snapshot
