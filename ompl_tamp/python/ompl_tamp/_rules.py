"""A user's own actions, and an arm's grasps, placements and inverse kinematics."""
from __future__ import annotations

import abc
from dataclasses import dataclass
from typing import Any, Callable, Mapping, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._common import Array, Error, as_text, of_type, vector

Grasps = Callable[[str, np.random.Generator], Optional[ArrayLike]]
Placements = Callable[[str, tuple[str, ...], np.random.Generator], Optional[ArrayLike]]
InverseKinematics = Callable[[Array, Array], Optional[ArrayLike]]

_Flat = list[float]
_PlainSnapshot = tuple[_Flat, _Flat, dict[str, _Flat], str]

_ROTATION_ERROR = 1e-5  # a matrix that was computed in single precision passes


@dataclass(frozen=True)
class Snapshot:
    """A robot and its objects at one moment. A pose is a 4 by 4 matrix in the world, also in the plane.

    Attributes:
        configuration: The values of an arm's variables, or the state of any other robot.
        tool: The pose of an arm's tool point, with the axes of the gripper's link, or of any other robot's body.
        objects: The pose of each object, by its name in lower case, as an action's arguments have it.
        holding: The name of the object in hand, or None.
    """

    configuration: Array
    tool: Array
    objects: dict[str, Array]
    holding: str | None


class ActionModel(abc.ABC):
    """Where one of a domain's actions can happen. An arm does it at rest."""

    @abc.abstractmethod
    def sample(self, args: tuple[str, ...], scene: Snapshot, rng: np.random.Generator) -> ArrayLike | None:
        """Draws a pose of the tool for the action with these arguments, a point if any turn will do, or None."""

    @abc.abstractmethod
    def can_happen(self, args: tuple[str, ...], scene: Snapshot) -> bool:
        """Whether the action can happen now. Planning, `check` and the executor all ask."""

    def constraints(self, args: tuple[str, ...], scene: Snapshot) -> Sequence[Mapping[str, Any]]:
        """What an arm keeps to on its way to the action, with the keys of a scenario's `constraints`."""
        return []


def _matrix(values: _Flat) -> Array:
    return np.reshape(values, (4, 4))


def _snapshot(plain: _PlainSnapshot) -> Snapshot:
    configuration, tool, objects, holding = plain
    return Snapshot(np.array(configuration), _matrix(tool),
                    {name.lower(): _matrix(pose) for name, pose in objects.items()}, holding.lower() or None)


def _pose(name: str, given: ArrayLike | None) -> _Flat | None:
    if given is None:
        return None
    if np.shape(given) != (4, 4):
        raise Error(f"{name} must have the shape (4, 4), not {np.shape(given)}")
    values: _Flat = vector(name, np.ravel(given)).tolist()
    rotation = _matrix(values)[:3, :3]
    if np.abs(rotation.T @ rotation - np.eye(3)).max() > _ROTATION_ERROR or np.linalg.det(rotation) < 0 \
            or values[12:] != [0, 0, 0, 1]:
        raise Error(f"{name} must be a rotation and a translation, not {_matrix(values).tolist()}")
    return values


def _functions_of(action: str, model: ActionModel) -> tuple[Callable[..., object] | None, ...]:
    def sample(args: Sequence[str], scene: _PlainSnapshot, seed: int) -> _Flat | None:
        drawn = model.sample(tuple(args), _snapshot(scene), np.random.default_rng(seed))
        name = f"a sample of {action!r}"
        return list(vector(name, drawn)) if drawn is not None and np.shape(drawn) == (3,) else _pose(name, drawn)

    def can_happen(args: Sequence[str], scene: _PlainSnapshot) -> bool:
        return bool(model.can_happen(tuple(args), _snapshot(scene)))

    def constraints(args: Sequence[str], scene: _PlainSnapshot) -> str:
        return as_text(list(model.constraints(tuple(args), _snapshot(scene))))

    return sample, can_happen, None if type(model).constraints is ActionModel.constraints else constraints


@dataclass(frozen=True)
class Rules:
    """The arguments of `Scenario.with_rules`."""

    actions: Mapping[str, ActionModel]
    grasps: Grasps | None
    placements: Placements | None
    inverse_kinematics: InverseKinematics | None

    def add_to(self, scenario: _core.Scenario) -> _core.Scenario:
        grasps, placements, inverse_kinematics = self.grasps, self.placements, self.inverse_kinematics
        for name in ("grasps", "placements", "inverse_kinematics"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise TypeError(f"{name} must be a function, not {type(getattr(self, name)).__name__}")

        def grasp(thing: str, seed: int) -> _Flat | None:
            return _pose("a grasp", grasps(thing.lower(), np.random.default_rng(seed))) if grasps else None

        def place(thing: str, action: str, args: Sequence[str], seed: int) -> _Flat | None:
            rng = np.random.default_rng(seed)
            return _pose("a placement", placements(thing.lower(), (action, *args), rng)) if placements else None

        def solve(tool: _Flat, seed: _Flat) -> _Flat | None:
            solution = inverse_kinematics(_matrix(tool), np.array(seed)) if inverse_kinematics else None
            return None if solution is None else list(vector("a solution of inverse_kinematics", solution, len(seed)))

        models = {name: _functions_of(name, of_type(f"the model of {name!r}", model, ActionModel))
                  for name, model in self.actions.items()}
        return _core.with_rules(scenario, models, grasp if grasps else None, place if placements else None,
                                solve if inverse_kinematics else None)
