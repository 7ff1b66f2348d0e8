"""The Python package with a user's own robot, simulator and PDDL."""
import math
import pickle
import shutil
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

import numpy as np

import ompl_tamp
from ompl_tamp import example

LONG = 300.0
DOMAIN = """(define (domain rooms) (:predicates (in ?r) (link ?a ?b)) (:derived (home) (in c)) (:constants a b c)
  (:durative-action go :parameters (?a ?b) :duration (= ?duration 2)
    :condition (at start (and (in ?a) (link ?a ?b))) :effect (at end (and (in ?b) (not (in ?a))))))"""
PROBLEM = "(define (problem tour) (:domain rooms) (:init (in a) (link a b) (link b c)) (:goal (home)))"
OMPL_PLANNERS = ("control.EST", "control.KPIECE1", "control.PDST", "control.RRT", "control.SST")
ROOMS = {"a": (1, 1), "b": (4, 1), "c": (1, 4)}


def puck(**changes: Any) -> ompl_tamp.Robot:
    return ompl_tamp.Robot(**{"state_bounds": [(0, 5)] * 2, "control_bounds": [(-1, 1)] * 2,
                              "step": lambda state, control, dt: state + dt * control, **changes})


def is_in(state: Any, room: str) -> bool:
    return math.dist(state, ROOMS[room]) < 0.5


class OwnRobotTest(unittest.TestCase):
    def test_a_boat_that_cannot_reverse_goes_round_an_island(self) -> None:
        def rates(state: Any, control: Any) -> Any:
            return control[0] * math.cos(state[2]), control[0] * math.sin(state[2]), control[1]

        boat = ompl_tamp.Robot([(0, 5), (0, 5), (-4, 4)], [(0.1, 1), (-2, 2)], dynamics=rates, angles=[2],
                               is_valid=lambda state: math.dist(state[:2], (2.5, 2.5)) > 1)
        problem = ompl_tamp.Problem(boat, [1, 2.5, math.pi], [4, 2.5], tolerance=0.4)
        for planner in ("SMAP", "control.rrt"):
            result = ompl_tamp.plan(problem, planner, time=LONG)
            self.assertIsNone(ompl_tamp.check(problem, result), planner)
            self.assertLess(math.dist(result.states[-1, :2], (4, 2.5)), 0.4 + 1e-9)
            self.assertGreater(np.hypot(*(result.states[:, :2] - 2.5).T).min(), 1)
            # Constant controls move a unicycle on an arc, whose chord has a closed form.
            speed, turn = result.controls.T
            np.testing.assert_allclose(np.hypot(*np.diff(result.states[:, :2], axis=0).T),
                                       speed * 0.1 * np.sinc(turn * 0.05 / math.pi), atol=1e-6)
            np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).states,
                                          ompl_tamp.plan(problem, planner, time=LONG).states)
        result.controls[2, 0] = -0.5
        self.assertEqual(ompl_tamp.check(problem, result), "state 2: the control is past its limits")

    def test_every_planner_takes_every_shape_of_state(self) -> None:
        for size, angles in ((1, []), (1, [0]), (2, []), (2, [0]), (2, [1]), (3, []), (3, [1]), (3, [2])):
            robot = puck(state_bounds=[(0, 3)] * size, control_bounds=[(-1, 1)] * size, angles=angles)
            problem = ompl_tamp.Problem(robot, [1] * size, [2], tolerance=0.3)
            for planner in OMPL_PLANNERS:
                with self.subTest(size=size, angles=angles, planner=planner):
                    self.assertIsNone(ompl_tamp.check(problem, ompl_tamp.plan(problem, planner, time=LONG)))

    def test_no_planner_steps_over_a_wall_thicker_than_the_resolution(self) -> None:
        def walled(door: float) -> ompl_tamp.Problem:
            robot = puck(control_bounds=[(-3, 3)] * 2, resolution=0.02,
                         is_valid=lambda state: abs(state[0] - 2.5) > 0.02 or state[1] > door)
            return ompl_tamp.Problem(robot, (1, 1), (4, 1), tolerance=0.5)

        for planner in ("SMAP", *OMPL_PLANNERS):
            self.assertFalse(ompl_tamp.plan(walled(door=5), planner, time=0.2), planner)
            result = ompl_tamp.plan(walled(door=3.5), planner, time=LONG)
            self.assertIsNone(ompl_tamp.check(walled(door=3.5), result), planner)
            for (x, y), (next_x, next_y) in zip(result.states, result.states[1:]):
                if (x < 2.5) != (next_x < 2.5):
                    self.assertGreater(y + (next_y - y) * (2.5 - x) / (next_x - x), 3.5 - 0.02, planner)

    def test_check_finds_a_wall_between_two_states(self) -> None:
        result = ompl_tamp.plan(ompl_tamp.Problem(puck(), (1, 1), (4, 1)), time=LONG)
        step = int(np.argmax(np.diff(result.states[:, 0])))
        low, high = result.states[step:step + 2, 0]
        robot = puck(is_valid=lambda s: abs(s[0] - (low + high) / 2) > (high - low) / 4, resolution=(high - low) / 4)
        self.assertEqual(ompl_tamp.check(ompl_tamp.Problem(robot, (1, 1), (4, 1)), result),
                         f"state {step}: the robot is not valid on the way to the next")

    def test_a_slow_callback_is_not_called_long_after_the_limit(self) -> None:
        calls = []

        def slow(reply: Any) -> Any:
            calls.append(time.sleep(0.05))
            return reply

        for planner in ("SMAP", *OMPL_PLANNERS):
            for robot in (puck(step=lambda state, control, dt: slow(state + dt * control), resolution=0.005),
                          puck(is_valid=lambda state: slow(True), resolution=0.005)):
                calls.clear()
                result = ompl_tamp.plan(ompl_tamp.Problem(robot, (1, 1), (4, 4)), planner, time=0.1)
                self.assertEqual(result.status, "timeout", planner)
                # The limit and its period of grace have room for six. A slower machine only makes fewer calls.
                self.assertLessEqual(len(calls), 8, planner)

    def test_predicates_tie_a_task_to_the_state(self) -> None:
        problem = ompl_tamp.Problem(puck(), (1, 1), task=ompl_tamp.Task(DOMAIN, PROBLEM), predicates={"in": is_in})
        result = ompl_tamp.plan(problem, time=LONG)
        self.assertEqual([str(action) for action in result.actions], ["(go a b)", "(go b c)"])
        for action in result.actions:
            self.assertTrue(is_in(result.states[action.at], action.args[1]))
        self.assertIsNone(ompl_tamp.check(problem, result))
        del result.actions[0]
        self.assertRegex(ompl_tamp.check(problem, result) or "", r"\(go b c\) does not happen")

    def test_an_exception_from_a_callback_comes_back_as_itself(self) -> None:
        fault = ZeroDivisionError("mine")

        def failing(function: Any, patience: int) -> Any:
            calls = iter(range(patience))

            def call(*arguments: Any) -> Any:
                if next(calls, None) is None:
                    raise fault
                return function(*arguments)
            return call

        for patience in (0, 5):
            task = ompl_tamp.Task(DOMAIN, PROBLEM)
            for planner, problem in (
                    ("SMAP", ompl_tamp.Problem(puck(is_valid=failing(lambda s: True, patience)), (1, 1), (4, 4))),
                    ("control.RRT", ompl_tamp.Problem(puck(step=failing(lambda s, *_: s, patience)), (1, 1), (4, 4))),
                    ("SMAP", ompl_tamp.Problem(puck(), (1, 1), task=task,
                                               predicates={"in": failing(is_in, patience)}))):
                with self.assertRaises(ZeroDivisionError) as caught:
                    ompl_tamp.plan(problem, planner, time=LONG)
                self.assertIs(caught.exception, fault)

    def test_a_wrong_shape_or_type_raises(self) -> None:
        for changes, kind, message in (({"step": lambda s, u, dt: [1.0]}, ompl_tamp.Error, r"step returns .* \(2,\)"),
                                       ({"step": lambda s, u, dt: s * math.nan}, ompl_tamp.Error, "finite"),
                                       ({"step": lambda s, u, dt: "ab"}, TypeError, "step returns"),
                                       ({"is_valid": lambda s: None}, TypeError, "is_valid must return a bool"),
                                       ({"is_valid": lambda s: False}, ompl_tamp.Error, "^SMAP: .*start"),
                                       ({"step": None}, ompl_tamp.Error, "either"),
                                       ({"step": 3}, TypeError, "functions"),
                                       ({"state_bounds": [(0, 5), (5, 0)]}, ompl_tamp.Error, "low below high"),
                                       ({"state_bounds": [(0, 5)]}, ompl_tamp.Error, "start must have the shape"),
                                       ({"angles": [2]}, ompl_tamp.Error, "angle"), ({"dt": 0}, ompl_tamp.Error, "dt")):
            with self.subTest(message), self.assertRaisesRegex(kind, message):
                ompl_tamp.plan(ompl_tamp.Problem(puck(**changes), (1, 1), (4, 4)), time=LONG)
        with self.assertRaisesRegex(ompl_tamp.Error, "GPRM cannot plan"):
            ompl_tamp.plan(ompl_tamp.Problem(puck(), (1, 1), (4, 4)), "GPRM")
        with self.assertRaisesRegex(ompl_tamp.Error, "'in'"):
            ompl_tamp.plan(ompl_tamp.Problem(puck(), (1, 1), task=ompl_tamp.Task(DOMAIN, PROBLEM)))


def drive(executor: ompl_tamp.Executor, start: Any, drift: float = 0.0, **seen: Any) -> tuple[Any, list[Any]]:
    """A unicycle that reports `seen` once, at its start. Returns where it ends, and its commands."""
    state = np.array(start, dtype=float)
    commands = [executor.step(state, **seen)]
    while (command := commands[-1]).running:
        if command.kind == "control":
            speed, turn = command.control
            heading = state[2] + turn * command.duration / 2
            state += command.duration * np.array([speed * math.cos(heading), speed * math.sin(heading) + drift, turn])
        elif command.target is not None:
            state = command.target
        commands.append(executor.step(state))
    return state, commands


class ClosedLoopTest(unittest.TestCase):
    def test_a_policy_steers_a_simulator_of_the_users(self) -> None:
        scenario = ompl_tamp.Scenario(example("two_routes"))
        result = ompl_tamp.plan(scenario, time=LONG)
        for drift in (0.05, -0.05):
            state, commands = drive(ompl_tamp.Executor(scenario, result), scenario.start, drift)
            self.assertEqual(commands[-1].kind, "reached")
            self.assertLess(math.dist(state[:2], scenario.goal[:2]), 0.6)

    def test_a_legged_robot_is_told_each_action(self) -> None:
        scenario = ompl_tamp.Scenario(example("cart"))
        result = ompl_tamp.plan(scenario, time=LONG)
        state, commands = drive(ompl_tamp.Executor(scenario, result), scenario.start)
        self.assertEqual(commands[-1].kind, "reached")
        self.assertLess(math.dist(state[:2], scenario.goal[:2]), 0.3)
        self.assertEqual([(c.action, c.args[0]) for c in commands if c.kind == "action"],
                         [(a.name, a.args[0]) for a in result.actions if a.name not in ("move", "push")])

    def test_an_observed_obstacle_is_driven_round_and_bad_observations_are_refused(self) -> None:
        scenario = {"environment": {"min": [0, 0], "max": [6, 4]},
                    "robots": [{"type": "unicycle", "start": [1, 2, 0], "goal": [5, 2]}]}
        result = ompl_tamp.plan(scenario, time=LONG)
        for obstacle in ({"type": "circle", "center": [3, 2], "radius": 0.5},
                         {"type": "box", "center": [3, 2], "size": [1, 1], "angle": 0.3},
                         {"type": "polygon", "points": [[3, 1], [4, 2], [3, 3]]}):
            state, commands = drive(ompl_tamp.Executor(scenario, result), [1, 2, 0], obstacles=[obstacle])
            self.assertEqual((len(commands[0].replanned), commands[-1].kind), (1, "reached"))
            self.assertGreater(sum(command.duration for command in commands), result.duration)
        executor = ompl_tamp.Executor(scenario, result)
        self.assertRaises(ompl_tamp.Error, executor.step, [1.0, 2.0])
        bad: list[dict[str, Any]] = [
            {"holding": "tin"}, {"objects": {"tin": [0, 0, 0]}}, {"obstacles": [{"type": "box", "center": [0, 0]}]},
            {"obstacles": [{"type": "sphere", "center": [0, 0, 0], "radius": 1}]}]
        for seen in bad:
            self.assertRaises(ompl_tamp.Error, executor.step, [1, 2, 0], **seen)

    def test_an_object_has_moved_only_beyond_the_tolerance(self) -> None:
        scenario = ompl_tamp.Scenario(example("stacking"))
        result = ompl_tamp.plan(scenario, time=LONG)
        seen = np.eye(4)
        seen[:3, 3] = 0.42 + 0.03, 0.13, 0.025
        for tolerance, replans in ((0.02, 1), (0.04, 0)):
            executor = ompl_tamp.Executor(scenario, result, object_tolerance=tolerance)
            self.assertEqual(len(executor.step(result.states[0], objects={"f": seen}).replanned), replans)
        self.assertRaises(ompl_tamp.Error, ompl_tamp.Executor, scenario, result, joint_tolerance=0)


class PddlTest(unittest.TestCase):
    def test_a_task_is_solved_from_text_or_files(self) -> None:
        task = pickle.loads(pickle.dumps(ompl_tamp.Task(DOMAIN, PROBLEM)))
        plan = task.solve(effort="optimal")
        self.assertEqual((plan.solved, plan.actions, plan.cost), (True, [("go", "a", "b"), ("go", "b", "c")], 4))
        self.assertTrue(plan.text.startswith("0.000: (go a b) [2.000]\n"))
        self.assertIsNone(task.check(plan))
        self.assertEqual(task.check(plan.actions[1:]), "step 1, (go b c), is not applicable")
        folder = example("doors").parent
        self.assertEqual(len(ompl_tamp.solve_pddl(folder / "domain.pddl", str(folder / "problem.pddl")).actions), 2)

    def test_check_heeds_the_times_of_a_plan(self) -> None:
        task = ompl_tamp.Task(DOMAIN, PROBLEM)
        self.assertIsNone(task.check("3: (go b c) [2]\n0: (go a b) [2]"))
        self.assertEqual(task.check("0: (go a b) [2]\n1: (go b c) [2]"),
                         "step 2, (go b c), is not applicable at time 1")

    def test_a_value_that_is_not_used_is_warned_of(self) -> None:
        with self.assertWarnsRegex(UserWarning, "problem:1: the domain has no function 'odometer'"):
            self.assertTrue(ompl_tamp.solve_pddl(DOMAIN, PROBLEM.replace("(in a)", "(in a) (= (odometer) 0)")))
        for name in ("doors", "noisy_gates", "stacking"):
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                scenarios = Path(shutil.copytree(example(name).parents[1], Path(folder) / "scenarios"))
                problem = scenarios / name / "problem.pddl"
                problem.write_text(problem.read_text().replace("(:init", "(:init (= (odometer) 0)"))
                with self.assertWarnsRegex(UserWarning, "the domain has no function 'odometer'"):
                    self.assertTrue(ompl_tamp.plan(scenarios / name / "scenario.yaml", time=LONG))

    def test_a_failure_says_why(self) -> None:
        answer = ompl_tamp.solve_pddl(DOMAIN, PROBLEM.replace("(link b c)", ""))
        self.assertEqual(answer.status, "unsolvable")
        self.assertIn("never holds", answer.reason)
        with self.assertRaisesRegex(ompl_tamp.Error, "problem:1: unknown predicate 'lnk'"):
            ompl_tamp.Task(DOMAIN, PROBLEM.replace("link", "lnk"))
        with self.assertRaisesRegex(ompl_tamp.Error, "cannot find the solver"):
            ompl_tamp.solve_pddl(DOMAIN, PROBLEM, solver="pyperplan=/no/such/file")


if __name__ == "__main__":
    unittest.main()
