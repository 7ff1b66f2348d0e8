"""A user's own action for robots that drive or fly."""
import math
import unittest
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ompl_tamp
from ompl_tamp import Snapshot

DOMAIN = "(define (domain d) (:predicates (seen ?x)) (:action look :parameters (?x) :effect (seen ?x)))"
PROBLEM = "(define (problem p) (:domain d) (:objects a b) (:init) (:goal (and (seen a) (seen b))))"
PLACES = {"a": (2.0, 6.0), "b": (8.0, 2.0)}


class Face(ompl_tamp.ActionModel):
    """The robot faces a place from about a metre and a half away."""

    def sample(self, args: tuple[str, ...], scene: Snapshot, rng: np.random.Generator) -> NDArray[np.float64]:
        angle, pose = rng.uniform(-math.pi, math.pi), np.eye(4)
        pose[:2, :2] = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
        pose[:3, 3] = *(self.place(args[0], scene) - 1.5 * pose[:2, 0]), scene.tool[2, 3]
        return pose

    def can_happen(self, args: tuple[str, ...], scene: Snapshot) -> bool:
        return bool(np.linalg.norm(scene.tool[:2, 3] + 1.5 * scene.tool[:2, 0] - self.place(args[0], scene)) < 0.3)

    def place(self, name: str, scene: Snapshot) -> NDArray[np.float64]:
        return scene.objects[name][:2, 3] if scene.objects else np.array(PLACES[name])


def yard(robot: dict[str, Any]) -> ompl_tamp.Scenario:
    return ompl_tamp.Scenario({
        "environment": {"min": [0, 0], "max": [10, 8],
                        "obstacles": [{"type": "box", "center": [5, 3], "size": [0.4, 6]}],
                        "objects": [{"name": name, "type": "box", "center": place, "size": [0.4, 0.4]}
                                    for name, place in PLACES.items()]},
        "robots": [robot], "task": {"pddl": ompl_tamp.Task(DOMAIN, PROBLEM)}})


class MobileActionsTest(unittest.TestCase):
    def assert_faces(self, result: ompl_tamp.Result | ompl_tamp.Run, heading: int = 2) -> None:
        self.assertEqual(sorted(action.args for action in result.actions), [("a",), ("b",)])
        for action in result.actions:
            state = result.states[action.at]
            ahead = state[:2] + 1.5 * np.array([math.cos(state[heading]), math.sin(state[heading])])
            self.assertLess(np.linalg.norm(ahead - PLACES[action.args[0]]), 0.3)

    def test_it_is_planned_checked_and_executed_in_the_plane(self) -> None:
        for kind in ("unicycle", "car", "car1_v0"):
            with self.subTest(kind):
                plain = yard({"type": kind, "start": [1, 1, 0]})
                scenario = plain.with_rules(actions={"look": Face()})
                result = ompl_tamp.plan(scenario, time=60)
                self.assertIsNone(ompl_tamp.check(scenario, result))
                self.assert_faces(result)
                self.assert_faces(ompl_tamp.simulate(scenario, result).runs[0])
                self.assertIn("its model does not allow it", str(ompl_tamp.check(scenario, ompl_tamp.plan(plain))))

    def test_a_noisy_robot_gets_into_place_for_it(self) -> None:
        scenario = yard({"type": "unicycle", "start": [1, 1, 0], "noise": 0.03}).with_rules(actions={"look": Face()})
        result = ompl_tamp.plan(scenario, time=60)
        self.assertGreaterEqual(result.success_probability or 0, 0.9)
        runs = [run for run in ompl_tamp.simulate(scenario, result, runs=20).runs if run.outcome == "reached"]
        self.assertGreaterEqual(len(runs), 16)
        for run in runs:
            self.assert_faces(run)

    def test_it_is_planned_and_checked_in_the_air(self) -> None:
        scenario = ompl_tamp.Scenario({
            "environment": {"min": [0, 0, 0], "max": [10, 8, 3]}, "robots": [{"type": "blimp", "start": [4, 4, 1]}],
            "task": {"pddl": ompl_tamp.Task(DOMAIN, PROBLEM)}}).with_rules(actions={"look": Face()})
        result = ompl_tamp.plan(scenario, time=60)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        self.assert_faces(result, heading=3)

    def test_what_only_an_arm_has_is_refused(self) -> None:
        with self.assertRaisesRegex(ompl_tamp.Error, "URDF"):
            yard({"type": "unicycle", "start": [1, 1, 0]}).with_rules(grasps=lambda name, rng: None)


if __name__ == "__main__":
    unittest.main()
