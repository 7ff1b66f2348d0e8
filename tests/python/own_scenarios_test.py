"""A user's own Robot and Task inside a scenario: planned, certified, checked, simulated, executed and drawn."""
import math
import pickle
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np

import ompl_tamp

LONG = 300.0
BOUNDS = [(0, 5), (0, 3), (-math.pi, math.pi)]
POST, POST_RADIUS, RADIUS = (2.7, 1.0), 0.3, 0.2
CARRY = ompl_tamp.Task("""(define (domain carry) (:constants box dock) (:predicates (held) (delivered))
                            (:action pick :effect (held))
                            (:action place :precondition (held) :effect (and (delivered) (not (held)))))""",
                       "(define (problem one) (:domain carry) (:init) (:goal (delivered)))")


def omni(state: Any, control: Any) -> Any:
    """The controls are the turn rate, and the speeds to the left and ahead."""
    cos, sin = math.cos(state[2]), math.sin(state[2])
    return control[2] * cos - control[1] * sin, control[2] * sin + control[1] * cos, control[0]


def omni_step(state: Any, control: Any, dt: float) -> Any:
    return state + dt * np.array(omni(state, control))


def base(**changes: Any) -> ompl_tamp.Robot:
    return ompl_tamp.Robot(BOUNDS, [(-2, 2), (-0.75, 0.75), (-1, 1)], **{"dynamics": omni, "angles": [2], **changes})


def crossing(robot: ompl_tamp.Robot, **keys: Any) -> dict[str, Any]:
    return {"environment": {"min": [0, 0], "max": [5, 3],
                            "obstacles": [{"type": "circle", "center": POST, "radius": POST_RADIUS, "name": "post"}]},
            "robots": [{"type": robot, "start": [1, 1, 0], "goal": [4, 1], "goal_tolerance": 0.2, **keys}]}


def delivery(robot: ompl_tamp.Robot, **keys: Any) -> dict[str, Any]:
    world = crossing(robot)["environment"]
    world["objects"] = [{"type": "circle", "center": [1.7, 1], "radius": 0.1, "name": "box"}]
    world["regions"] = [{"type": "circle", "center": [4, 1.5], "radius": 0.5, "name": "dock"}]
    return {"environment": world, "robots": [{"type": robot, "start": [1, 1, 0], **keys}],
            "task": {"pddl": CARRY, "actions": {"pick": {"grasp": "box"}, "place": {"release": "box", "in": "dock"}}}}


def turned(vector: Any, angle: float) -> Any:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]) @ vector


class OwnScenariosTest(unittest.TestCase):
    def delivers(self, scenario: ompl_tamp.Scenario, result: ompl_tamp.Result, noise: float, seed: int) -> bool:
        """The truth: a simulator of the user's, which keeps track of the box itself."""
        executor, random = ompl_tamp.Executor(scenario, result), np.random.default_rng(seed)
        state, box, grip = np.array([1.0, 1.0, 0.0]), np.array([1.7, 1.0]), None
        while (command := executor.step(state)).running:
            if command.kind == "action":
                grip = turned(box - state[:2], -state[2]) if command.action == "pick" else None
                continue
            for _ in range(10):
                state = omni_step(state, command.control, command.duration / 10)
            state += noise * math.sqrt(command.duration) * random.normal(0, [1.25, 1.25, 2])
            box = box if grip is None else state[:2] + turned(grip, state[2])
            if min(math.dist(state[:2], POST) - RADIUS, math.dist(box, POST) - 0.1) < POST_RADIUS:
                return False
        return command.kind == "reached" and math.dist(box, (4, 1.5)) < 0.401

    def test_a_robot_carries_a_box_under_noise(self) -> None:
        scenario = ompl_tamp.Scenario(delivery(base(), noise=0.02))
        result = ompl_tamp.plan(scenario, time=LONG)
        self.assertEqual([action.name for action in result.actions], ["pick", "place"], result.reason)
        self.assertGreaterEqual(result.success_probability or 0, 0.9)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        self.assertGreaterEqual(sum(self.delivers(scenario, result, 0.02, seed) for seed in range(40)), 35)
        with tempfile.TemporaryDirectory() as folder:
            runs = ompl_tamp.simulate(scenario, result, 20, threads=2, report=Path(folder, "runs.html"))
            self.assertIn('"name":"dock"', Path(folder, "runs.html").read_text())
        self.assertGreaterEqual(runs.success, 0.8)

    def test_a_step_function_serves_too_and_a_pickle_holds_it(self) -> None:
        scenario = pickle.loads(pickle.dumps(ompl_tamp.Scenario(delivery(base(dynamics=None, step=omni_step)))))
        result = ompl_tamp.plan(scenario, time=LONG)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        self.assertTrue(self.delivers(scenario, result, 0, 1))

    def test_the_same_robot_suits_gprm_and_grrt(self) -> None:
        scenario = ompl_tamp.Scenario(crossing(base(), noise=0.02))
        for planner in ("GPRM", "GRRT"):
            with self.subTest(planner):
                result = ompl_tamp.plan(scenario, planner, time=LONG)
                self.assertGreaterEqual(result.success_probability or 0, 0.9, result.reason)
                runs = ompl_tamp.simulate(scenario, result, 20)
                self.assertGreaterEqual(runs.success, 0.8)
                self.assertLessEqual(math.dist(runs.runs[0].states[-1, :2], (4, 1)), 0.2)

    def test_the_body_is_the_scenarios(self) -> None:
        puck = ompl_tamp.Robot([(0, 5), (0, 3), (-1, 1), (-1, 1)], [(-1, 1), (-1, 1)],
                               dynamics=lambda state, control: (*state[2:], *control))
        result = ompl_tamp.plan(crossing(puck, radius=0.1), time=LONG)
        gap = min(math.dist(state[:2], POST) for state in result.states) - POST_RADIUS
        self.assertGreaterEqual(gap, 0.099)
        self.assertIsNone(ompl_tamp.check(crossing(puck, radius=0.1), result))
        self.assertEqual(ompl_tamp.simulate(crossing(puck, radius=0.1), result).success, 1)
        for body in ({"radius": gap + 0.02}, {"size": [2 * gap + 0.04] * 2}):
            self.assertIn("'post'", ompl_tamp.check(crossing(puck, **body), result) or "")

    def test_what_a_scenario_cannot_honour_is_refused(self) -> None:
        narrow = ompl_tamp.Robot([(0, 4), *BOUNDS[1:]], [(-1, 1)] * 3, dynamics=omni, angles=[2])
        steered = ompl_tamp.Robot(BOUNDS, [(-1, 1), (-1, 1)], angles=[2],
                                  dynamics=lambda state, control: omni(state, (control[0] * control[1], 0, control[0])))
        for source, message in ((crossing(base(is_valid=lambda state: True)), "is_valid"),
                                (crossing(base(), max_speed=0.5), "max_speed"),
                                (crossing(base(), wheelbase=0.5), "wheelbase"),
                                (crossing(base(dt=0.2), noise=0.01), "at most 0.1 s"),
                                (crossing(base(angles=[]), noise=0.01), "'noise' is for a robot with a pose"),
                                (crossing(narrow), "must cover"),
                                (delivery(steered), "cannot carry.*linear function")):
            with self.subTest(message), self.assertRaisesRegex(ompl_tamp.Error, message):
                ompl_tamp.plan(source, time=LONG)
        with self.assertRaisesRegex(TypeError, "type of a scenario's robot"):
            ompl_tamp.Scenario(ompl_tamp.Problem(base(), [1, 1, 0], [4, 1]))  # type: ignore[arg-type]

    def test_an_exception_in_the_dynamics_reaches_the_caller(self) -> None:
        raised: list[BaseException] = []

        def breaking(state: Any, control: Any) -> Any:
            if raised and state[0] > 3:
                raise raised[0]
            return omni(state, control)

        scenario = ompl_tamp.Scenario(crossing(base(dynamics=breaking), noise=0.01))
        result = ompl_tamp.plan(crossing(base()), time=LONG)
        raised.append(ValueError("the motor is on fire"))
        for call in (lambda: ompl_tamp.plan(scenario, time=LONG), lambda: ompl_tamp.plan(scenario, "GRRT", time=LONG),
                     lambda: ompl_tamp.simulate(scenario, result, 4, threads=2)):
            with self.assertRaisesRegex(ompl_tamp.Error, "ValueError: the motor is on fire"):
                call()
        raised[0] = KeyboardInterrupt()
        with self.assertRaises(KeyboardInterrupt):
            ompl_tamp.plan(scenario, time=LONG)


if __name__ == "__main__":
    unittest.main()
