"""Planners for robots that have a task to do, real dynamics, and a world that they do not fully know.

    result = ompl_tamp.plan(ompl_tamp.example("doors"))
    result.states, result.controls, result.actions

A scenario is the path of a scenario file, or a dict with such a file's keys. Units are metres, seconds and radians.
"""
from . import _loading  # noqa: F401 (it must be the first)
from . import _core
from ._common import Error
from ._execution import Command, Executor, FleetExecutor, Scan
from ._pddl import Task, TaskPlan, solve_pddl
from ._planning import Benchmark, BenchmarkRow, Roadmap, Sensor, benchmark, check, plan, planners, simulate
from ._results import Action, Event, Note, Result, RobotTrajectory, Run, Simulation
from ._robots import Problem, Robot
from ._rules import ActionModel, Snapshot
from ._scenario import Scenario, example
from ._scene import Scene

__version__: str = _core.version
__all__ = ["Action", "ActionModel", "Benchmark", "BenchmarkRow", "Command", "Error", "Event", "Executor",
           "FleetExecutor", "Note", "Problem", "Result", "Roadmap", "Robot", "RobotTrajectory", "Run", "Scan",
           "Scenario", "Scene", "Sensor", "Simulation", "Snapshot", "Task", "TaskPlan", "benchmark", "check", "example",
           "plan", "planners", "simulate", "solve_pddl"]

for _name in __all__:  # so that tracebacks, help() and pickles give the public names
    globals()[_name].__module__ = __name__
