"""The executor among movers, and with a limit on its steps."""
import math
import unittest

import numpy as np

import ompl_tamp

CORRIDOR = {"environment": {"min": [0, 0], "max": [8, 1]},
            "robots": [{"type": "unicycle", "start": [1, 0.5, 0], "goal": [7, 0.5]}]}


def rates(state, control):
    return [control[0] * math.cos(state[2]), control[0] * math.sin(state[2]), control[1]]


def drive(executor, look):
    """Returns the last command, and the time and x of each step."""
    state, time, log = np.array([1, 0.5, 0.0]), 0.0, []
    while (command := executor.step(state, **look(time))).running:
        state += command.duration * np.array(rates(state, command.control))
        time += command.duration
        log.append((time, state[0]))
    return command, np.array(log)


class TrafficTest(unittest.TestCase):
    def setUp(self):
        self.plan = ompl_tamp.plan(CORRIDOR, "SMAP")

    def assert_waits_until_six(self, command, log):
        self.assertEqual(command.kind, "reached", command.reason)
        self.assertLess(log[log[:, 0] < 6, 1].max(), 4 - 0.25 - 0.2)

    def test_it_waits_for_a_mover_that_is_listed_and_no_longer(self):
        for person in ({"id": 7, "center": (4, 0.5), "velocity": np.zeros(2), "radius": 0.25},
                       {"id": "Ada", "center": [4, 0.5], "radius": 0.25}):
            executor = ompl_tamp.Executor(CORRIDOR, self.plan, step_time=5, replan_time=0.2)
            command, log = drive(executor, lambda time: {"movers": [person] * (time < 6)})
            self.assert_waits_until_six(command, log)
            self.assertLess(log[-1, 0], 11)

    def test_it_waits_for_a_sighting_to_expire_by_the_clock_that_it_is_given(self):
        post = {"type": "circle", "center": [4, 0.5], "radius": 0.25}
        executor = ompl_tamp.Executor(CORRIDOR, self.plan, step_time=5, replan_time=0.2, sighting_lifetime=12)
        command, log = drive(executor, lambda time: {"obstacles": [post] * (time == 0), "time": 2 * time})
        self.assert_waits_until_six(command, log)
        self.assertLess(log[-1, 0], 13)

    def test_a_plan_goes_round_an_obstacle_with_a_path(self):
        scenario = ompl_tamp.example("traffic")
        result = ompl_tamp.plan(scenario)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        self.assertEqual(ompl_tamp.simulate(scenario, result).success, 1)

    def test_bad_movers_and_settings_are_refused(self):
        executor = ompl_tamp.Executor(CORRIDOR, self.plan)
        for mover, text in (({"center": (1, 1), "radius": 1}, "velocity, or an id"),
                            ({"id": 1, "centre": (1, 1), "radius": 1}, "has the keys"),
                            ({"id": 1, "center": (1, math.nan), "radius": 1}, "finite"),
                            ({"center": (1, 1), "velocity": (1, 1, 1), "radius": 1}, "2 values")):
            with self.assertRaisesRegex(ompl_tamp.Error, text):
                executor.step([1, 0.5, 0], movers=[mover])
        with self.assertRaisesRegex(ompl_tamp.Error, "step_time must be positive"):
            ompl_tamp.Executor(CORRIDOR, self.plan, step_time=0)


if __name__ == "__main__":
    unittest.main()
