"""A user's own actions, grasps, placements and inverse kinematics for an arm."""
import pickle
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ompl_tamp
from ompl_tamp import Snapshot

Array = NDArray[np.float64]
DOWN = np.diag([1.0, -1.0, -1.0, 1.0])


class Look(ompl_tamp.ActionModel):
    """The tool points at an object from 20 cm away."""

    def sample(self, args: tuple[str, ...], scene: Snapshot, rng: np.random.Generator) -> Array:
        gaze = rng.normal([0, 0, -1], 0.4)
        gaze /= np.linalg.norm(gaze)
        side = np.cross(gaze, scene.tool[:3, 0])
        side /= np.linalg.norm(side)
        pose = np.eye(4)
        pose[:3] = np.column_stack([np.cross(side, gaze), side, gaze, scene.objects[args[0]][:3, 3] - 0.2 * gaze])
        return pose

    def can_happen(self, args: tuple[str, ...], scene: Snapshot) -> bool:
        seen = scene.tool[:3, 3] + 0.2 * scene.tool[:3, 2]
        return bool(np.linalg.norm(seen - scene.objects[args[0]][:3, 3]) < 0.005)


def moved(x: float, y: float, z: float) -> Array:
    pose = np.eye(4)
    pose[:3, 3] = x, y, z
    return pose


class RulesTest(unittest.TestCase):
    def scenario(self, goal: str) -> ompl_tamp.Scenario:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        folder, robot = Path(scratch.name), ompl_tamp.example("stacking").parent
        (folder / "domain.pddl").write_text("""(define (domain d) (:predicates (seen ?x) (has ?x) (done ?x))
            (:action look :parameters (?x) :effect (seen ?x))
            (:action take :parameters (?x) :effect (has ?x))
            (:action put :parameters (?x) :precondition (has ?x) :effect (and (done ?x) (not (has ?x)))))""")
        (folder / "problem.pddl").write_text(f"(define (problem p) (:domain d) (:objects a b) (:init) (:goal {goal}))")
        cubes = [{"name": name, "type": "box", "center": [0.35, y, 0.025], "size": [0.05] * 3}
                 for name, y in (("A", -0.2), ("b", 0.2))]
        return ompl_tamp.Scenario({
            "environment": {"obstacles": [{"type": "box", "center": [0.22, 0, -0.015], "size": [0.8, 0.9, 0.03]}],
                            "objects": cubes},
            "robots": [{"type": "urdf", "file": robot / "stacker.urdf", "srdf": robot / "stacker.srdf",
                        "start": "ready", "gripper": {"link": "palm", "approach": "z", "closing": "y",
                                                      "opening": 0.075, "offset": 0.075}}],
            "task": {"domain": folder / "domain.pddl", "problem": folder / "problem.pddl",
                     "actions": {"take": {"grasp": "x"}, "put": {"release": "x"}}}})

    def execute(self, scenario: ompl_tamp.Scenario, result: ompl_tamp.Result, **news: Any) -> list[ompl_tamp.Command]:
        executor, state, commands = ompl_tamp.Executor(scenario, result), result.states[0].copy(), []
        while (command := executor.step(state, **news)).running:
            commands.append(command)
            if command.kind == "control":
                state[:6] += command.duration * (state[6:] + command.duration * command.control / 2)
                state[6:] += command.duration * command.control
        self.assertEqual(command.kind, "reached", command.reason)
        return commands

    def test_an_action_of_the_users_states_constraints(self) -> None:
        class SlowLook(Look):
            def constraints(self, args: tuple[str, ...], scene: Snapshot) -> list[dict[str, Any]]:
                return [{"max_speed": 0.05 if args == ("a",) else 0, "plane": {"normal": np.array([0, 1, 0])},
                         "tolerance": 1}]

        plain = self.scenario("(seen a)")
        scenario, quick = plain.with_rules(actions={"look": SlowLook()}), plain.with_rules(actions={"look": Look()})
        result = ompl_tamp.plan(scenario)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        self.assertGreater(result.duration, 2 * ompl_tamp.plan(quick).duration)
        self.assertIn("breaks a constraint of (look a)", str(ompl_tamp.check(scenario, ompl_tamp.plan(quick))))
        with self.assertRaisesRegex(ompl_tamp.Error, r"the constraints of \(look b\).*max_speed"):
            ompl_tamp.plan(self.scenario("(seen b)").with_rules(actions={"look": SlowLook()}))

    def test_an_action_of_the_users_is_planned_checked_and_executed(self) -> None:
        plain = self.scenario("(and (seen a) (seen b))")
        scenario = plain.with_rules(actions={"look": Look()})
        for seed in range(1, 6):
            result = ompl_tamp.plan(scenario, seed=seed)
            self.assertIsNone(ompl_tamp.check(scenario, result))
            # The first joint turns the arm about the vertical, towards each cube in turn.
            for action in result.actions:
                self.assertGreater(result.states[action.at, 0] * (1 if action.args == ("b",) else -1), 0)
        self.assertIn("its model does not allow it", str(ompl_tamp.check(scenario, ompl_tamp.plan(plain))))
        self.assertEqual(sum(command.kind == "action" for command in self.execute(scenario, result)), 2)
        self.assertEqual(ompl_tamp.simulate(scenario, result, runs=4, threads=2).runs[3].outcome, "reached")
        copy = pickle.loads(pickle.dumps(scenario))
        np.testing.assert_array_equal(ompl_tamp.plan(copy, seed=5).states, result.states)

    def test_the_executor_asks_the_model_again_when_an_object_has_moved(self) -> None:
        scenario = self.scenario("(seen a)").with_rules(actions={"look": Look()})
        commands = self.execute(scenario, ompl_tamp.plan(scenario), objects={"a": moved(0.35, -0.1, 0.025)})
        self.assertIn("its model does not allow it", " ".join(cause for one in commands for cause in one.replanned))

    def test_the_users_grasp_and_placement_are_the_plans(self) -> None:
        seen: list[Array] = []

        class Watch(Look):
            def can_happen(self, args: tuple[str, ...], scene: Snapshot) -> bool:
                seen.extend([scene.objects["a"], scene.tool])
                return True

        # The fingers close above the cube, which the rules for the jaws would refuse.
        plain = self.scenario("(done a)")
        scenario = plain.with_rules(actions={"put": Watch()}, grasps=lambda name, rng: moved(0, 0, 0.045) @ DOWN,
                                    placements=lambda name, action, rng: moved(0.42, -0.1, 0.025))
        result = ompl_tamp.plan(scenario)
        self.assertIsNone(ompl_tamp.check(scenario, result))
        np.testing.assert_allclose(seen[-2:], [moved(0.42, -0.1, 0.025), moved(0.42, -0.1, 0.07) @ DOWN], atol=1e-3)
        self.assertIn("without pinching", str(ompl_tamp.check(plain, result)))

    def test_a_wrong_answer_or_an_exception_reaches_the_caller(self) -> None:
        scenario = self.scenario("(done a)")
        for rules, error, message in (
                ({"grasps": lambda name, rng: [1, 2, 3]}, ompl_tamp.Error, r"shape \(4, 4\)"),
                ({"placements": lambda name, action, rng: 2 * np.eye(4)}, ompl_tamp.Error, "a rotation"),
                ({"inverse_kinematics": lambda tool, seed: seed}, ompl_tamp.Error, "does not put the tool"),
                ({"inverse_kinematics": lambda tool, seed: 1 / 0}, ZeroDivisionError, "division"),
                ({"grasps": 3}, TypeError, "must be a function"),
                ({"actions": {"look": print}}, TypeError, "ActionModel"),
                ({"actions": {"stare": Look()}}, ompl_tamp.Error, "no action 'stare'")):
            with self.subTest(message), self.assertRaisesRegex(error, message):
                ompl_tamp.plan(scenario.with_rules(**rules))


if __name__ == "__main__":
    unittest.main()
