"""PDDL tasks alone, without geometry."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

from . import _core
from ._common import Error, PathLike, Progress, encoded, of_type, positive, reporting

_EFFORTS = ("fast", "short", "optimal")
_STATUSES = ("solved", "unsolvable", "timeout", "gave up")


@dataclass(frozen=True)
class TaskPlan:
    """A solver's answer, which is true only if it is solved.

    `status` is "solved", "unsolvable", "timeout" or "gave up", and `reason` says why it is not solved. Each of
    `actions` is a name followed by its arguments. `text` is the plan as a file holds it, with start times if the
    actions are durative.
    """

    status: str
    reason: str
    actions: list[tuple[str, ...]]
    cost: float
    text: str

    @property
    def solved(self) -> bool:
        """Whether there is a plan."""
        return self.status == "solved"

    def __bool__(self) -> bool:
        return self.solved


def _is_text(source: PathLike) -> bool:
    return isinstance(source, str) and "(define" in "".join(source.lower().split())


class Task:
    """A PDDL task, read and grounded once. `domain` and `problem` are both paths, or both PDDL text."""

    def __init__(self, domain: PathLike, problem: PathLike) -> None:
        if _is_text(domain) != _is_text(problem):
            raise Error("the domain and the problem must both be paths, or both be PDDL text")
        are_files = not _is_text(domain)
        first, second = (encoded(Path(part).absolute()) if are_files else str(part).encode()
                         for part in (domain, problem))
        self.__setstate__((first, second, are_files))
        for warning in self._native.warnings():
            warnings.warn(warning, stacklevel=2)

    def solve(self, *, effort: str = "short", solver: str = "builtin", time: float = 60.0,
              progress: Progress = None) -> TaskPlan:
        """Looks for a plan for at most `time` seconds.

        `effort` is "fast", "short" or "optimal". `solver` is "builtin", "fast-downward", "pyperplan", or a command with
        {domain}, {problem} and {plan}.
        """
        if effort not in _EFFORTS:
            raise Error(f"effort must be one of {', '.join(_EFFORTS)}, not {effort!r}")
        with reporting(progress) as report:
            outcome, reason, steps, text, cost = self._native.solve(
                of_type("solver", solver, str), _EFFORTS.index(effort), positive("time", time), report)
        actions = [tuple(step[1:-1].split(" ")) for step in steps.split("\n") if step]
        return TaskPlan(_STATUSES[outcome], reason, actions, cost, text)

    def check(self, plan: TaskPlan | str | Iterable[Sequence[str]]) -> str | None:
        """None if `plan` reaches the goal, or else its first fault.

        It may also be a list of actions, or text. Start times and durations in the text count, and actions may overlap.
        """
        steps = plan.text if isinstance(plan, TaskPlan) else plan
        try:
            return self._native.check(steps if isinstance(steps, str) else "\n".join(f"({' '.join(s)})" for s in steps))
        except Error as error:
            return str(error)

    def schedule(self, plan: TaskPlan | Iterable[Sequence[str]]) -> str:
        """The text of a valid plan, with start times at which its independent actions overlap."""
        steps = plan.actions if isinstance(plan, TaskPlan) else plan
        return self._native.schedule("\n".join(f"({' '.join(step)})" for step in steps))

    def __getstate__(self) -> Any:
        return self._source

    def __setstate__(self, source: tuple[bytes, bytes, bool]) -> None:
        self._source = source
        self._native = _core.Task(*source)


def solve_pddl(domain: PathLike, problem: PathLike, *, effort: str = "short", solver: str = "builtin",
               time: float = 60.0, progress: Progress = None) -> TaskPlan:
    """Reads a task and solves it; see Task."""
    return Task(domain, problem).solve(effort=effort, solver=solver, time=time, progress=progress)
