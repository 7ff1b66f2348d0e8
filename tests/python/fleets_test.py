"""Several robots: results, the executor, simulation, benchmarks and ROS messages."""
import math
import pickle
import tempfile
import unittest
from pathlib import Path

import numpy as np

import ompl_tamp

try:
    import yaml
except ImportError:
    yaml = None

SWAP = {"environment": {"min": [0, 0], "max": [6, 6]},
        "robots": [{"name": "Ant", "type": "unicycle1_v0", "start": [1, 3, 0], "goal": [5, 3, 0]},
                   {"name": "Bee", "type": "unicycle1_v0", "start": [3, 1, 1.57], "goal": [3, 5, 1.57]}]}


def seconds(stamp):
    return stamp["sec"] + 1e-9 * stamp["nanosec"]


class Fleets(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.crossing = ompl_tamp.plan(SWAP, time=120)
        cls.orders = ompl_tamp.plan(ompl_tamp.example("orders"), time=120)
        cls.arms = ompl_tamp.plan(ompl_tamp.example("two_arms"), time=120)

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.file = Path(folder.name) / "file"

    def test_a_result_has_each_robot_and_keeps_them_when_stored(self):
        np.testing.assert_allclose(self.crossing.robots[1].states[0], [3, 1, 1.57])
        self.assertIn("3 robots, 12 actions", repr(self.orders))
        self.assertTrue(all(own.events for own in self.arms.robots))
        for result in self.orders, self.arms:
            self.assertEqual(result.duration, max(own.durations.sum() for own in result.robots))
            result.save(self.file)
            for stored in ompl_tamp.Result.load(self.file), pickle.loads(pickle.dumps(result)):
                self.assertIsNone(ompl_tamp.check(result.scenario, stored))
            stored.robots.pop()
            self.assertIn("a trajectory for each", ompl_tamp.check(result.scenario, stored))

    def test_a_late_robot_is_waited_for(self):
        for late in 0, 1:
            executor, states = ompl_tamp.FleetExecutor(SWAP, self.crossing), np.array([[1, 3, 0], [3, 1, 1.57]])
            for tick in range(400):
                commands = executor.step(states)
                for i, (state, command) in enumerate(zip(states, commands)):
                    if command.kind == "control" and not (i == late and 35 < tick < 100):
                        speed, turn = command.control
                        state += 0.1 * np.array([speed * math.cos(state[2]), speed * math.sin(state[2]), turn])
                self.assertGreater(math.dist(states[0, :2], states[1, :2]), 0.37)
            self.assertEqual([command.kind for command in commands], ["reached"] * 2)
            np.testing.assert_allclose(states[:, :2], [[5, 3], [3, 5]], atol=0.05)

    def test_runs_with_stalls_are_checked_and_stored(self):
        simulation = ompl_tamp.simulate(self.orders.scenario, self.orders, 3, stall=5)
        self.assertEqual(simulation.success, 1)
        self.assertGreater(simulation.runs[0].duration, self.orders.duration)
        simulation.save(self.file)
        self.assertIsNone(ompl_tamp.check(self.orders.scenario, ompl_tamp.Simulation.load(self.file)))

    def test_arms_work_their_grippers_in_the_order_of_the_plan(self):
        executor = ompl_tamp.FleetExecutor(self.arms.scenario, self.arms)
        states, told = np.array([own.states[0] for own in self.arms.robots]), ([], [])
        commands = executor.step(states)
        while any(command.running for command in commands):
            for state, command, own in zip(states.reshape(2, 2, -1), commands, told):
                if command.kind == "control":
                    state += 0.01 * np.array([state[1] + 0.005 * command.control, command.control])
                elif command.kind == "action" and command.action.endswith(" gripper"):
                    own.append((command.action.split()[0], *command.args))
            commands = executor.step(states)
        self.assertEqual([command.kind for command in commands], ["reached"] * 2)
        self.assertEqual(list(told), [[event[1:] for event in own.events] for own in self.arms.robots])
        self.assertEqual(ompl_tamp.simulate(self.arms.scenario, self.arms, stall=5).success, 1)

    def test_benchmarks(self):
        for scenario in SWAP, self.arms.scenario:
            self.assertEqual(ompl_tamp.benchmark(scenario, "SMAP", 1, time=120).rows[0].valid, 1)

    @unittest.skipIf(yaml is None, "PyYAML is not installed")
    def test_ros_messages_are_on_one_clock(self):
        for result in self.orders, self.arms:
            with self.assertWarnsRegex(UserWarning, "on one clock"):
                result.save_ros(self.file)
            written = yaml.safe_load(self.file.read_text())["robots"]
            self.assertEqual(len(written), len(result.robots))
            for robot, own in zip(written, result.robots):
                time, actions, grips = 0.0, [], []
                for segment in robot["segments"]:
                    self.assertAlmostEqual(seconds(segment["start"]), time, 5)
                    time += seconds(segment["path"]["poses"][-1]["header"]["stamp"] if "path" in segment
                                    else segment["joint_trajectory"]["points"][-1]["time_from_start"])
                    then = segment.get("then", {})
                    actions += [time] if "action" in then else []
                    grips += [then["gripper"]] if "gripper" in then else []
                self.assertAlmostEqual(time, own.duration, 5)
                np.testing.assert_allclose(actions, [own.durations[:a.at].sum() for a in own.actions], atol=1e-5)
                self.assertEqual(grips, [event.gripper for event in own.events])

    def test_what_takes_one_robot_says_so(self):
        own = ompl_tamp.Robot(state_bounds=[[0, 6], [0, 6]], control_bounds=[[-1, 1], [-1, 1]], dynamics=lambda _, u: u)
        for words, call in [
                ("FleetExecutor runs several", lambda: ompl_tamp.Executor(SWAP, self.crossing)),
                ("FleetExecutor runs several", lambda: ompl_tamp.Executor(self.arms.scenario, self.arms)),
                ("several robots", lambda: ompl_tamp.Scenario(SWAP).with_query(goal=[2, 2])),
                ("one robot", lambda: ompl_tamp.Scene(SWAP)),
                ("one of several",
                 lambda: ompl_tamp.Scenario({**SWAP, "robots": [SWAP["robots"][0], {"type": own, "start": [2, 2]}]}))]:
            with self.subTest(words), self.assertRaisesRegex(ompl_tamp.Error, words):
                call()

    def test_a_schedule_overlaps_independent_actions(self):
        task = ompl_tamp.Task("(define (domain d) (:predicates (hot ?p)) (:durative-action heat :parameters (?p)"
                              " :duration (= ?duration 5) :effect (at end (hot ?p))))",
                              "(define (problem p) (:domain d) (:objects a b) (:goal (and (hot a) (hot b))))")
        schedule = task.schedule(task.solve())
        self.assertEqual(sorted(schedule.splitlines()), ["0.000: (heat a) [5.000]", "0.000: (heat b) [5.000]"])
        with self.assertRaisesRegex(ompl_tamp.Error, "without the goal"):
            task.schedule([("heat", "a")])


if __name__ == "__main__":
    unittest.main()
