"""Scenarios, from files and from dicts."""
from __future__ import annotations

import copy
import os
import re
import warnings
from pathlib import Path
from typing import Any, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._common import Array, Error, PathLike, as_text, encoded, vector
from ._own_parts import OwnParts
from ._robots import Problem
from ._rules import ActionModel, Grasps, InverseKinematics, Placements, Rules


class _WithoutFile:
    """Takes `file` and its line out of an Error that passes, since a dict has no file or lines to name."""

    def __init__(self, file: bytes | None) -> None:
        self._file = file

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if self._file and isinstance(error, Error) and len(error.args) == 1:
            error.args = (re.sub(rf"^{re.escape(os.fsdecode(self._file))}(:\d+)?:", "scenario:", str(error)),)


class Scenario:
    """A scenario that has been read, for use in many calls.

    `source` is the path of a scenario file, a Dynobench problem or an OMPL.app .cfg file, or a dict with a scenario
    file's keys. A dict's paths start from the current folder. A pickle holds the dict or the path, not the files.

    In a dict, the robot's `type` may be a Robot, and the task may have a Task as `pddl` in place of its two files.
    """

    _own = OwnParts({})
    _rules: Rules | None = None

    def __init__(self, source: PathLike | Mapping[str, Any]) -> None:
        self._locate(source)
        for warning in self._native.warnings():
            warnings.warn(warning, stacklevel=2)

    @property
    def name(self) -> str:
        """The scenario's own name, or else its file's."""
        return self._native.name()

    @property
    def planner(self) -> str:
        """The planner that the scenario names, or else the one that suits its contents."""
        return self._native.planner()

    @property
    def start(self) -> Array:
        """The first state of the robot, or of the first of several."""
        return np.array(self._native.start())

    @property
    def goal(self) -> Array:
        """The leading values of that robot's last state; empty if they are all free."""
        return np.array(self._native.goal())

    def with_query(self, start: ArrayLike | None = None, goal: ArrayLike | None = None) -> Scenario:
        """The same planar world and robot, with another start, goal or both."""
        other = copy.copy(self)
        other._query = (self._query[0] if start is None else vector("start", start).tolist(),
                        self._query[1] if goal is None else vector("goal", goal).tolist())
        other._loaded = self._native if start is None and goal is None else self._native.with_query(*other._query)
        return other

    def with_rules(self, actions: Mapping[str, ActionModel] | None = None, grasps: Grasps | None = None,
                   placements: Placements | None = None,
                   inverse_kinematics: InverseKinematics | None = None) -> Scenario:
        """The same scenario with your own rules, in place of any that it had. A pose is a 4 by 4 matrix.

        Args:
            actions: Models of the domain's actions, by name. The other rules are for an arm.
            grasps: Given an object's name and a generator, draws a pose of the tool in the object's frame. With None,
                a built-in grasp is drawn. The rules for the jaws are then yours to keep.
            placements: Given an object's name, the action with its arguments, and a generator, draws a pose of the
                object in the world, or None. It is used if the object rests there as the action asks.
            inverse_kinematics: Given a pose of the tool and a configuration to start from, gives one that puts the
                tool there, or None. Each answer is verified.
        """
        other = copy.copy(self)
        other._rules = Rules(dict(actions or {}), grasps, placements, inverse_kinematics)
        other._loaded = other._rules.add_to(self._native)
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_loaded": None}

    def __repr__(self) -> str:
        return f"Scenario({'{...}' if self._text else repr(os.fsdecode(self._file))})"

    def _locate(self, source: PathLike | Mapping[str, Any]) -> None:
        self._text: str | None = None
        if isinstance(source, Mapping):
            source = dict(source)
            self._own = OwnParts(source)
            self._text, self._file = as_text(source), encoded(Path.cwd() / "scenario")
        elif isinstance(source, (str, os.PathLike)):
            self._file = encoded(Path(source).absolute())
        elif isinstance(source, Problem):
            raise TypeError("a Problem has no shapes to simulate, execute or draw; make its Robot the type of a "
                            "scenario's robot")
        else:
            raise TypeError(f"a scenario is a path or a dict, not {type(source).__name__}")
        self._query: tuple[list[float] | None, list[float] | None] = (None, None)
        self._loaded: _core.Scenario | None = None

    @staticmethod
    def _unread(source: PathLike | Mapping[str, Any]) -> Scenario:
        scenario = Scenario.__new__(Scenario)
        scenario._locate(source)
        return scenario

    @staticmethod
    def _within(source: PathLike | Mapping[str, Any], seconds: float) -> Scenario | None:
        """None if its meshes are not ready in time."""
        scenario = Scenario._unread(source)
        with scenario._errors():
            scenario._loaded = (scenario._read() if scenario._own else
                                _core.read_within(scenario._text, scenario._file, seconds))
        if scenario._loaded is None:
            return None
        for warning in scenario._loaded.warnings():
            warnings.warn(warning, stacklevel=3)
        return scenario

    def _read(self) -> _core.Scenario:
        return self._own.parse(self._text, self._file) if self._text else _core.Scenario.load(self._file)

    @property
    def _native(self) -> _core.Scenario:
        if self._loaded is None:
            with self._errors():
                loaded = self._read()
            self._loaded = loaded if self._query == (None, None) else loaded.with_query(*self._query)
            if self._rules:
                self._loaded = self._rules.add_to(self._loaded)
        return self._loaded

    def _errors(self, from_dict: bool = False) -> _WithoutFile:
        """With `from_dict`, what is read is a dict even if the scenario is a file."""
        return _WithoutFile(self._file if self._text or from_dict else None)


ScenarioLike = Union[Scenario, PathLike, Mapping[str, Any]]


def as_scenario(source: ScenarioLike) -> Scenario:
    return source if isinstance(source, Scenario) else Scenario(source)


def example(name: str) -> Path:
    """The path of one of the scenarios that come with the package, such as "puzzle" or "two_routes"."""
    files = {file.parent.name: file for file in (Path(__file__).parent / "scenarios").glob("*/scenario.yaml")}
    if name not in files:
        raise Error(f"there is no example {name!r}; there are {', '.join(sorted(files))}")
    return files[name]
