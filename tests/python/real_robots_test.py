"""Footprints, margins and imperfections, from dicts and through the Executor."""
import math
import unittest
import warnings
from typing import Any

import numpy as np

import ompl_tamp

LONG = 300.0
POST, POST_RADIUS = np.array([3.0, 1.5]), 0.3
FOOTPRINT = [[0.5, 0.2], [-0.1, 0.2], [-0.1, -0.2], [0.5, -0.2]]


def yard(**keys: Any) -> dict[str, Any]:
    post = {"type": "circle", "center": POST, "radius": POST_RADIUS}
    return {"planner": "SMAP", "environment": {"min": [0, 0], "max": [7, 4], "obstacles": [post]},
            "robots": [{"start": [1, 1.5, 0], "goal": [5.5, 1.5], "goal_tolerance": 0.2, **keys}]}


def wheels(state: Any, control: Any) -> Any:
    return control[0] * math.cos(state[2]), control[0] * math.sin(state[2]), control[1]


def gap_to_post(state: Any) -> float:
    cos, sin = math.cos(state[2]), math.sin(state[2])
    local = np.array([[cos, sin], [-sin, cos]]) @ (POST - state[:2])
    return float(np.linalg.norm(local - np.clip(local, (-0.1, -0.2), (0.5, 0.2)))) - POST_RADIUS


class RealRobotsTest(unittest.TestCase):
    def test_a_built_in_robot_and_the_users_own_keep_their_margin(self) -> None:
        own = ompl_tamp.Robot([(0, 7), (0, 4), (-math.pi, math.pi)], [(-1, 1), (-2, 2)], dynamics=wheels, angles=[2])
        for robot in ("diff_drive", own):
            scenario = yard(type=robot, footprint=np.array(FOOTPRINT), margin=0.3)
            result = ompl_tamp.plan(scenario, seed=1, time=LONG)
            self.assertIsNone(ompl_tamp.check(scenario, result))
            self.assertGreater(min(map(gap_to_post, result.states)), 0.299)

    def test_a_late_robot_with_a_noisy_pose_arrives(self) -> None:
        scenario = yard(type="unicycle", footprint=FOOTPRINT, delay=0.3, measurement_noise=(0.04, 0.03))
        result = ompl_tamp.plan(scenario, seed=1, time=LONG)
        self.assertGreaterEqual(result.success_probability, 0.9)
        random = np.random.default_rng(1)
        for _ in range(5):
            executor, state, queue = ompl_tamp.Executor(scenario, result), np.array([1, 1.5, 0]), [np.zeros(2)] * 3
            while (command := executor.step(state + random.normal(0, (0.04, 0.04, 0.03)))).running:
                queue.append(command.control)
                control = queue.pop(0)
                for _ in range(10):
                    state = state + command.duration / 10 * np.array(wheels(state, control))
                self.assertGreater(gap_to_post(state), 0)
            self.assertEqual(command.kind, "reached")
            self.assertLess(math.dist(state[:2], (5.5, 1.5)), 0.2)

    def test_a_changed_benchmark_robot_without_a_tolerance_is_warned_of(self) -> None:
        scenario = yard(type="unicycle1_v0", max_speed=1)
        del scenario["robots"][0]["goal_tolerance"]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ompl_tamp.plan(scenario, seed=1, time=LONG)
        self.assertTrue(any("Dynobench's rules" in str(warning.message) for warning in caught))


if __name__ == "__main__":
    unittest.main()
