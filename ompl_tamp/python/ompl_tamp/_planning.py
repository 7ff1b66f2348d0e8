"""Planning, checking, simulating and comparing planners."""
from __future__ import annotations

import math
import numbers
import os
import threading
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, Callable, Iterable, Mapping, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._common import Array, Error, PathLike, Progress, encoded, of_type, positive, reporting, unblock, vector, whole
from ._results import Result, Run, Simulation
from ._robots import Callbacks, Problem
from ._scenario import Scenario, ScenarioLike, as_scenario


class _Options(NamedTuple):
    planner: str
    seed: int
    threads: int
    optimize: bool
    solver: str
    truth: bytes
    parameters: list[tuple[str, bytes]]


def _text(name: str, value: object) -> bytes:
    if isinstance(value, (bool, np.bool_, numbers.Integral)):
        return b"%d" % int(value)
    if isinstance(value, numbers.Real):
        return b"%r" % float(value)
    if isinstance(value, (str, os.PathLike)):
        return os.fsencode(value)
    raise TypeError(f"the parameter {name} must be a number, a bool, text or a path, not {type(value).__name__}")


def _options(planner: str | None, seed: int, threads: int, optimize: bool, parameters: Mapping[str, object],
             solver: str | None = None, truth: PathLike | None = None) -> _Options:
    if optimize not in (False, True):
        raise TypeError(f"optimize must be a bool, not {type(optimize).__name__}")
    return _Options("" if planner is None else of_type("planner", planner, str), whole("seed", seed, 0),
                    whole("threads", threads, 0, 1024), bool(optimize),
                    "" if solver is None else of_type("solver", solver, str), b"" if truth is None else encoded(truth),
                    [(name, _text(name, value)) for name, value in parameters.items()])


def planners() -> list[str]:
    """The name of every planner, ours and OMPL's."""
    return _core.planner_names()


@dataclass(frozen=True)
class Sensor:
    """A sensor that UncertaintyRoadmap may aim, in a scenario whose `sensor` is a grid.

    `sense(points)` is given an (n, 3) array with the centres of the cells within `range` of the place that the plan is
    least sure of. It returns the probability that each is occupied, or NaN for one that it cannot see. It is called at
    most `budget` times.
    """

    sense: Callable[[Array], ArrayLike]
    range: float = 0.5
    budget: int = 100

    def _answer(self, block: Any) -> list[float]:
        points = unblock(block).reshape(-1, 3)
        seen = vector("what sense returns", self.sense(points), len(points), finite=False)
        if ((seen < 0) | (seen > 1)).any():
            raise Error("what sense returns must be from 0 to 1, or NaN")
        return list(seen)


def _plan_for_own_robot(problem: Problem, options: _Options, time: float, progress: Progress) -> Result:
    names = [name for name in planners() if name == "SMAP" or (name.startswith("control.") and not problem.task
                                                               and "Syclop" not in name)]
    name = {name.lower(): name for name in names}.get((options.planner or "SMAP").lower())
    if name is None:
        raise Error(f"{options.planner} cannot plan for this Problem; use {', '.join(names)}")
    with reporting(progress) as reporter:
        fields = _core.plan_for_own_robot(Callbacks(problem), options._replace(planner=name), time, reporter)
    return Result._of(fields, None)


def _plan(planner: _core.Planner, scenario: Scenario, options: _Options, time: float, progress: Progress,
          report: PathLike | None = None, sensor: Sensor | None = None, *, began: float | None = None,
          live: bool = False) -> Result:
    """The time since `began` has gone into preparation. In a `live` scene, a blocked start is no error."""
    spent = 0.0 if began is None else perf_counter() - began
    sensing = None if sensor is None else (of_type("sensor", sensor, Sensor)._answer, positive("range", sensor.range),
                                           whole("budget", sensor.budget, 0))
    with scenario._errors(), reporting(progress) as reporter:
        fields = planner.plan(scenario._native, options, positive("time", time) - spent, reporter,
                              b"" if report is None else encoded(report), sensing, live)
    fields["preparation_time"] += spent
    return Result._of(fields, scenario)


def plan(scenario: ScenarioLike | Problem, planner: str | None = None, *, seed: int = 1, time: float = 30.0,
         optimize: bool = False, threads: int = 0, solver: str | None = None, truth: PathLike | None = None,
         sensor: Sensor | None = None, report: PathLike | None = None, progress: Progress = None,
         **parameters: object) -> Result:
    """Plans for a scenario, or for a Problem with a robot of your own.

    Args:
        planner: "SMAP", "GPRM", "GRRT", "UncertaintyRoadmap", "C3", or one of OMPL's such as "control.RRT". By default,
            the one that suits the scenario.
        seed: the same seed gives the same plan as the program's, unless the time limit ends the search.
        time: the limit, in seconds. Reading the scenario and preparing its meshes count against it.
        optimize: go on improving the plan until the time is up.
        threads: 0 for every core.
        solver: the symbolic solver; see Task.solve().
        truth: a scenario file with the true world, for UncertaintyRoadmap's simulated sensor.
        sensor: a sensor of your own, in place of that.
        report: where to write an HTML page that shows the plan, and the search too.
        progress: a function that gets a dict of figures twice a second; or whether to show them. By default they are
            shown in a terminal or a notebook.
        parameters: the planner's own, such as p_min=0.95 or paper=True.

    A plan that was not found is no error: see Result.solved and Result.reason. Bad input raises Error.
    """
    options = _options(planner, seed, threads, optimize, parameters, solver, truth)
    if sensor is not None and truth is not None:
        raise Error("give either truth or sensor")
    if not isinstance(scenario, Problem):
        began = perf_counter()
        world = scenario if isinstance(scenario, Scenario) else Scenario._within(scenario, positive("time", time))
        if world is None:
            return Result._not_begun(options.planner, seed, "it was stopped while a mesh was being prepared",
                                     perf_counter() - began)
        return _plan(_core.Planner(), world, options, time, progress, report, sensor, began=began)
    if (truth, sensor, report) != (None, None, None):
        raise Error("truth, sensor and report need a scenario, not a Problem")
    return _plan_for_own_robot(scenario, options, positive("time", time), progress)


class Roadmap:
    """GPRM or UncertaintyRoadmap in one planar world, keeping its roadmap from query to query.

    The arguments are as for plan(). Queries from several threads take turns.
    """

    def __init__(self, scenario: ScenarioLike, planner: str | None = None, *, seed: int = 1, threads: int = 0,
                 **parameters: object) -> None:
        self.scenario = as_scenario(scenario)
        self._options = _options(planner or self.scenario.planner, seed, threads, False, parameters)
        if self._options.planner.lower() not in ("gprm", "uncertaintyroadmap"):
            raise Error(f"{self._options.planner} keeps no roadmap; GPRM and UncertaintyRoadmap do")
        self._planner, self._lock = _core.Planner(), threading.RLock()
        self._busy = False

    def plan(self, start: ArrayLike | None = None, goal: ArrayLike | None = None, *, time: float = 30.0,
             progress: Progress = None) -> Result:
        """Plans from `start` to `goal`, each by default the scenario's. The result's `scenario` has both."""
        with self._lock:
            if self._busy:
                raise Error("a roadmap cannot be queried from its own callback")
            self._busy = True
            try:
                return _plan(self._planner, self.scenario.with_query(start, goal), self._options, time, progress)
            finally:
                self._busy = False


def check(scenario: ScenarioLike | Problem, result: Result | Run | Simulation) -> str | None:
    """Replays a plan or its runs apart from the planner's own checks. Returns the first fault, or None."""
    if not isinstance(result, (Result, Run, Simulation)):
        raise TypeError(f"result must be a Result, a Run or a Simulation, not {type(result).__name__}")
    if isinstance(scenario, Problem):
        path: Result = of_type("result", result, Result)
        return scenario._find_fault(path) if path.solved else "its status is not 'solved'"
    world = as_scenario(scenario)
    with world._errors():
        if not isinstance(result, Simulation):
            return (_core.check_result if isinstance(result, Result) else _core.check_run)(world._native, result)
        faults = (f"run {i}: {fault}" for i, run in enumerate(result.runs)
                  if (fault := _core.check_run(world._native, run)))
        return next(faults, None) if result.runs else "it has no runs"


def simulate(scenario: ScenarioLike, result: Result, runs: int = 1, *, seed: int = 1, threads: int = 0,
             time: float = math.inf, report: PathLike | None = None, progress: Progress = None,
             stall: float | None = None) -> Simulation:
    """Executes a plan `runs` times in closed loop, with the scenario's noise and hidden obstacles.

    `seed` is that of the noise. After `time` seconds it returns the runs that are complete. With `stall`, each of
    several robots stalls at random, for up to so many seconds at a time. The other arguments are as for plan().
    """
    world = as_scenario(scenario)
    with world._errors(), reporting(progress) as reporter:
        fields = _core.simulate(world._native, of_type("result", result, Result), whole("runs", runs, 1, 100000),
                                whole("seed", seed, 0), whole("threads", threads, 0, 1024), positive("time", time),
                                reporter, b"" if report is None else encoded(report),
                                None if stall is None else positive("stall", stall))
    return Simulation._of(fields, replace(result, scenario=world))


class BenchmarkRow(NamedTuple):
    """One planner's runs. `valid` counts those that were solved and passed check(). The time is in seconds."""

    planner: str
    runs: int
    solved: int
    valid: int
    median_time: float


@dataclass(frozen=True)
class Benchmark:
    """A row for each planner, and the log in the format of OMPL's benchmark tool."""

    rows: list[BenchmarkRow]
    log: str = field(repr=False)

    def save(self, file: PathLike) -> None:
        """Writes the log, for ompl_benchmark_statistics and Planner Arena."""
        _core.write_file(encoded(file), self.log)


def benchmark(scenario: ScenarioLike, planners: Iterable[str | tuple[str, Mapping[str, object]]], runs: int = 10, *,
              time: float = 10.0, seed: int = 1, optimize: bool = False, threads: int = 0, solver: str | None = None,
              progress: Progress = None) -> Benchmark:
    """Runs each planner `runs` times, with a limit of `time` seconds each, through OMPL's benchmark tool.

    Each of `planners` is a name, or a name and a dict of parameters. The other arguments are as for plan().
    """
    world = as_scenario(scenario)
    named = [(entry, {}) if isinstance(entry, str) else entry
             for entry in ([planners] if isinstance(planners, str) else planners)]
    entries = [_options(name, seed, threads, optimize, parameters, solver) for name, parameters in named]
    with world._errors(), reporting(progress) as reporter:
        rows, log = _core.benchmark(world._native, entries, whole("runs", runs, 1, 10**6),
                                    min(positive("time", time), 1e8), reporter)
    return Benchmark([BenchmarkRow(*row) for row in rows], log)
