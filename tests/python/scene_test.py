"""Scene: an edited scene must answer as the scenario with the same contents does."""
from __future__ import annotations

import json
import math
import os
import pickle
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path
from typing import Any

import numpy as np

import ompl_tamp
from ompl_tamp import Error, Scene, example

BAR = "<collision><origin xyz='0.25 0 0'/><geometry><box size='0.4 0.04 0.04'/></geometry></collision>"
TURNS = "<axis xyz='0 0 1'/><limit lower='-3' upper='3' velocity='1'/></joint>"
# Two links of 0.5 m in the plane z = 0.
URDF = f"""<robot name='two'><link name='base'/><link name='upper'>{BAR}</link><link name='fore'>{BAR}</link>
<link name='tip'/><joint name='j1' type='revolute'><parent link='base'/><child link='upper'/>{TURNS}
<joint name='j2' type='revolute'><parent link='upper'/><child link='fore'/><origin xyz='0.5 0 0'/>{TURNS}
<joint name='end' type='fixed'><parent link='fore'/><child link='tip'/><origin xyz='0.5 0 0'/></joint></robot>"""
WALL = {"name": "wall", "type": "box", "center": np.array([4.0, 2.0]), "size": (0.5, 4)}
DRONE = {"type": "quad3d_v0", "start": [1, 1, 1], "goal": [4, 1, 1], "goal_tolerance": [0.3, 1, 1]}


def ball(name: str, *center: float, radius: float = 0.1) -> dict[str, Any]:
    return {"name": name, "type": "sphere", "center": np.array(center), "radius": radius}


def yard(*obstacles: Any, **robot: Any) -> dict[str, Any]:
    return {"environment": {"min": [0, 0], "max": [8, 6], "obstacles": list(obstacles)},
            "robots": [{"type": "unicycle", "radius": 0.25, "start": [1, 1, 0], "goal": [7, 1], **robot}]}


def shift(x: float, y: float, z: float = 0.0) -> Any:
    pose = np.eye(4)
    pose[:3, 3] = x, y, z
    return pose


class SceneTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "arm.urdf").write_text(URDF)

    def arm(self, *obstacles: Any, **robot: Any) -> dict[str, Any]:
        return {"robots": [{"type": "urdf", "file": self.folder / "arm.urdf", "start": [0, 0], **robot}],
                **({"environment": {"obstacles": list(obstacles)}} if obstacles else {})}

    def assert_plans_as(self, result: ompl_tamp.Result, fresh: Any, planner: str | None = None) -> None:
        self.assertIsNone(ompl_tamp.check(fresh, result), result.reason)
        np.testing.assert_array_equal(result.states, ompl_tamp.plan(fresh, planner, seed=result.seed).states)

    def write_mesh(self, triangles: int) -> Path:
        """A fan, 0.1 m in radius, in the plane x = 0."""
        angles = np.linspace(0, 2 * math.pi, triangles + 1)
        lines = ["v 0 0 0", *(f"v 0 {0.1 * math.cos(a)} {0.1 * math.sin(a)}" for a in angles),
                 *(f"f 1 {i + 2} {i + 3}" for i in range(triangles))]
        (self.folder / "fan.obj").write_text("\n".join(lines) + "\n")
        return self.folder / "fan.obj"

    def test_an_edited_arm_scene_plans_as_a_fresh_one(self) -> None:
        scene = Scene(self.arm(ball("old", 0, 0.8, 0), ball("kept", -0.7, -0.5, 0)))
        scene.set_obstacle(ball("new", 0, 0.9, 0))
        scene.set_obstacle(ball("New", 0.6, 0.6, 0))
        scene.remove_obstacle("OLD")
        self.assertEqual(scene.obstacles, ["kept", "New"])
        fresh = self.arm(ball("kept", -0.7, -0.5, 0), ball("New", 0.6, 0.6, 0), start=[0.1, 0], goal=[1.6, 0])
        for planner in ("SMAP", "UncertaintyRoadmap", "geometric.RRTConnect"):
            with self.subTest(planner):
                self.assert_plans_as(scene.plan([0.1, 0], [1.6, 0], planner, 3), fresh, planner)

    def test_an_edited_planar_or_flying_scene_plans_as_a_fresh_one(self) -> None:
        scene = Scene(yard())
        scene.set_obstacle(WALL)
        self.assert_plans_as(scene.plan(goal=[7, 2]), yard(WALL, goal=[7, 2]))
        room = {"min": [0, 0, 0], "max": [5, 3, 3]}
        scene = Scene({"environment": room, "robots": [DRONE]})
        scene.set_obstacle(post := ball("post", 2.5, 1, 1, radius=0.4))
        self.assert_plans_as(scene.plan(), {"environment": {**room, "obstacles": [post]}, "robots": [DRONE]})

    def test_the_default_planner_follows_the_contents(self) -> None:
        scene = Scene(yard(noise=0))
        scene.set_obstacle({**WALL, "probability": 0.5})
        self.assertEqual(scene.scenario.planner, ompl_tamp.Scenario(yard({**WALL, "probability": 0.5})).planner)
        self.assertNotEqual(scene.scenario.planner, ompl_tamp.Scenario(yard()).planner)

    def test_a_result_keeps_its_scene(self) -> None:
        scene = Scene(self.arm(ball("gone", 0, 0.9, 0)))
        scene.remove_obstacle("gone")
        scene.set_obstacle(ball("pebble", 0.6, 0.6, 0))
        result = scene.plan(goal=[1.6, 0], planner="SMAP")
        scene.set_obstacle(ball("pebble", 0.8, 0, 0))
        for kept in (result, pickle.loads(pickle.dumps(result))):
            self.assertIsNone(ompl_tamp.check(kept.scenario, kept))
            self.assertEqual(ompl_tamp.simulate(kept.scenario, kept).success, 1)
            self.assertEqual(Scene(kept.scenario).obstacles, ["pebble"])
        result.save_report(self.folder / "r.html")
        page = (self.folder / "r.html").read_text()
        self.assertTrue("obstacle 'pebble'" in page and "obstacle 'gone'" not in page)

    def test_a_blocked_start_or_goal_is_a_false_result(self) -> None:
        scene = Scene(self.arm(ball("ball", 0, 0.8, 0)))
        for planner in ("SMAP", "UncertaintyRoadmap", "geometric.RRTConnect"):
            for ends in (([0, 0], [1.57, 0]), ([1.57, 0], [0, 0])):
                result = scene.plan(*ends, planner)
                self.assertFalse(result)
                self.assertIn("'ball'", result.reason)
        scene = Scene(yard(WALL, noise=0.05))
        for planner in ("SMAP", "GPRM", "GRRT"):
            for ends in (([1, 1], [4, 2]), ([4, 2], [1, 1])):
                self.assertEqual(scene.plan(*ends, planner).status, "unsolvable", (planner, ends))
        with self.assertRaisesRegex(Error, "at its start"):
            ompl_tamp.plan(yard(WALL, start=[4, 2, 0]))

    def test_a_map_is_as_its_file(self) -> None:
        scene = Scene({**yard(), "environment": {}})
        with self.assertRaisesRegex(Error, "no bounds yet"):
            scene.plan()
        scene.set_map(np.zeros((10, 10)), 1, origin=(0, 0, 0.5))
        for door in (5, 45):
            grid = np.zeros((60, 80))
            grid[:door, 40] = grid[door + 10:, 40] = 1
            scene.set_map(grid, resolution=0.1, origin=(0, 0))
            (self.folder / "m.pgm").write_bytes(b"P5 80 60 255\n" + np.uint8(255 - 255 * grid[::-1]).tobytes())
            (self.folder / "m.yaml").write_text("{image: m.pgm, resolution: 0.1, origin: [0, 0, 0], free_thresh: 0.1,"
                                                " occupied_thresh: 0.6}")
            result = scene.plan()
            grid[:] = 1
            self.assert_plans_as(result, {**yard(), "environment": {"map": self.folder / "m.yaml"}})
            self.assertAlmostEqual(scene.clearance([4.05, door / 10 + 0.5]), 0.25)
            copy = pickle.loads(pickle.dumps(result))
            self.assertAlmostEqual(Scene(copy.scenario).clearance([4.05, door / 10 + 0.5]), 0.25)

    def test_kinematics(self) -> None:
        scene = Scene(self.arm())
        pose = scene.forward_kinematics([0.3, 0.9], "tip")
        np.testing.assert_allclose(pose[:2, 3], (np.array([np.cos([0.3, 1.2]), np.sin([0.3, 1.2])]) / 2).sum(axis=1))
        np.testing.assert_allclose(pose[:2, 0], [math.cos(1.2), math.sin(1.2)])
        np.testing.assert_allclose(scene.inverse_kinematics(pose, "tip"), [0.3, 0.9], atol=1e-4)
        self.assertIsNone(scene.inverse_kinematics(shift(2, 0), "tip"))
        result = scene.plan(planner="SMAP", tool_goal={"link": "tip", "position": pose[:3, 3]})
        np.testing.assert_allclose(scene.forward_kinematics(result.states[-1], "tip")[:3, 3], pose[:3, 3], atol=1e-3)
        scene.set_obstacle(ball("ball", *pose[:3, 3]))
        self.assertIsNone(scene.inverse_kinematics(pose, "tip"))
        self.assertIsNotNone(scene.inverse_kinematics(pose, "tip", may_touch=True))
        np.testing.assert_allclose(Scene(yard()).forward_kinematics([2, 3, 0]), shift(2, 3))

    def test_clearance(self) -> None:
        scene = Scene(self.arm())
        self.assertEqual(scene.clearance([0, 0]), math.inf)
        scene.set_obstacle(ball("ball", 0.7, 0.3, 0))
        scene.set_obstacle({**ball("hidden", 0.7, 0, 0), "known": False})
        self.assertAlmostEqual(scene.clearance([0, 0]), 0.18, delta=0.002)
        self.assertLessEqual(scene.clearance([0.4, 0]), 0)
        np.testing.assert_allclose([Scene(yard(WALL)).clearance([x, 2]) for x in (0.75, 3)], [0.5, 0.5])
        scene = Scene({"environment": {"min": [0, 0, 0], "max": [9, 9, 9], "obstacles": [ball("b", 4, 4, 4)]},
                       "robots": [DRONE]})
        self.assertAlmostEqual(scene.clearance([4, 4, 6]) - scene.clearance([4, 4, 5]), 1, delta=0.01)
        self.assertAlmostEqual(scene.clearance([2, 1, 1]), scene.clearance([4, 4, 5.1]), delta=0.01)

    def test_objects_move_and_a_load_goes_with_the_start(self) -> None:
        world = yard()
        world["environment"]["objects"] = [{"name": "crate", "type": "box", "center": [1.5, 1], "size": [0.4, 0.4]}]
        scene = Scene(world)
        scene.move_object("crate", shift(4, 3))
        self.assertAlmostEqual(scene.clearance([3, 3]), 0.55)
        world = self.arm(gripper={"link": "tip", "approach": "x", "closing": "y", "opening": 0.08}, holding="cube")
        world["environment"] = {"objects": [{"name": "cube", "type": "box", "center": [1, 0, 0], "size": [0.04] * 3}],
                                "obstacles": [ball("ball", 0, 1.22, 0)]}
        scene = Scene(world)
        self.assertAlmostEqual(scene.clearance([math.pi / 2, 0]), 0.1, delta=0.002)
        result = scene.plan([math.pi / 2, 0], [2, 0])
        world["environment"]["objects"][0].update(center=[0, 1, 0], rpy=[0, 0, math.pi / 2])
        world["robots"][0].update(start=[math.pi / 2, 0], goal=[2, 0])
        self.assertIsNone(ompl_tamp.check(world, result))
        self.assertAlmostEqual(Scene(result.scenario).clearance([math.pi / 2, 0]), 0.1, delta=0.002)

    def test_a_task_is_planned_again_after_an_object_has_moved(self) -> None:
        scene = Scene(example("stacking"))
        before = scene.plan()
        scene.move_object("f", shift(0.36, 0.2, 0.025))
        after = scene.plan()
        self.assertIsNone(ompl_tamp.check(after.scenario, after))
        self.assertIsNotNone(ompl_tamp.check(after.scenario, before))

    def test_a_cloud_is_its_balls(self) -> None:
        random = np.random.default_rng(1)
        directions = random.normal(size=(100_000, 3))
        shell = [0.6, 0.6, 0] + 0.1 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
        on_robot = [0.7, 0.025, 0] + random.uniform(-1, 1, (500, 3)) * [0.1, 0.004, 0.02]
        scene = Scene(self.arm(goal=[1.6, 0]))
        scene.set_cloud(np.vstack([shell, on_robot]), radius=0.01)
        for planner in ("SMAP", "geometric.RRTConnect"):
            result = scene.plan(planner=planner)
            self.assertIsNone(ompl_tamp.check(result.scenario, result))
            self.assertIsNone(ompl_tamp.check(self.arm(ball("b", 0.6, 0.6, 0, radius=0.109), goal=[1.6, 0]), result))
        self.assertIsNotNone(ompl_tamp.check(result.scenario, ompl_tamp.plan(self.arm(goal=[1.6, 0]), "SMAP")))
        self.assertTrue(0.3 < scene.clearance([0, 0]) <= 0.4701)
        for angle in np.linspace(0.7, 0.87, 8):
            self.assertIn("the point cloud", scene.plan(goal=[angle, 0], planner="SMAP").reason)
        # From another start, the points at the first are in the way. A listed solid accounts for those near it.
        self.assertFalse(scene.plan([-1, 0], [0, 0], "SMAP"))
        scene.set_obstacle(ball("ball", 0.6, 0.6, 0, radius=0.095))
        self.assertAlmostEqual(scene.clearance([0, 0]), 0.485, delta=0.003)
        scene.remove_obstacle("ball")
        self.assertLessEqual(scene.clearance([0.8, 0]), 0)
        scene.set_cloud([])
        self.assertEqual(scene.clearance([0.8, 0]), math.inf)

    def test_a_drone_flies_round_a_cloud(self) -> None:
        room = {"min": [0, 0, 0], "max": [5, 3, 3]}
        scene = Scene({"environment": room, "robots": [DRONE]})
        scene.set_cloud([[2.5, y, z] for y in np.arange(0, 1.51, 0.02) for z in np.arange(0, 3, 0.02)], 0.02)
        sheet = {"type": "box", "center": [2.5, 0.75, 1.5], "size": [0.02, 1.5, 3]}
        self.assertIsNone(ompl_tamp.check({"environment": {**room, "obstacles": [sheet]}, "robots": [DRONE]},
                                          scene.plan()))

    def test_a_mesh_is_read_again_only_if_it_has_changed(self) -> None:
        scene, file = Scene(self.arm()), self.write_mesh(8)
        fan = {"name": "fan", "type": "mesh", "file": file}
        for more, gap in (({"center": [0.7, 0.3, 0]}, 0.18), ({"center": [0.7, 0.4, 0]}, 0.28),
                          ({"center": [0.7, 0.4, 0], "scale": 2}, 0.18)):
            scene.set_obstacle({**fan, **more})
            self.assertAlmostEqual(scene.clearance([0, 0]), gap, delta=0.002)
        file.write_text("no mesh")
        with self.assertRaisesRegex(Error, "cannot use the mesh"):
            scene.set_obstacle({**fan, "scale": 2})

    def test_preparing_a_mesh_counts_against_the_limit(self) -> None:
        fan = {"type": "mesh", "file": str(self.write_mesh(2000)), "center": [0.7, -0.4, 0]}
        world = self.arm(fan, goal=[1, 0], file=str(self.folder / "arm.urdf"))
        late, timely = ompl_tamp.plan(world, "SMAP", time=1e-6), ompl_tamp.plan(world, "SMAP")
        self.assertEqual((late.status, timely.status), ("timeout", "solved"))
        self.assertIn("mesh", late.reason)
        self.assertTrue(late.preparation_time > 1e-6 and timely.preparation_time > 0)
        (self.folder / "s.yaml").write_text(json.dumps(world))
        for limit, status in (("1e-6", "timeout"), ("300", "solved")):
            subprocess.run([os.environ["OMPL_TAMP"], "plan", self.folder / "s.yaml", "--time", limit, "--out",
                            self.folder / "p.json"], capture_output=True)
            stored = ompl_tamp.Result.load(self.folder / "p.json")
            self.assertEqual((stored.status, "mesh" in stored.reason), (status, status == "timeout"))
            self.assertGreater(stored.preparation_time, 1e-6)

    def test_bad_input_names_its_cause_and_changes_nothing(self) -> None:
        arm, base = Scene(self.arm(ball("ball", 0.7, 0.3, 0), goal=[-1, 0])), Scene(yard(WALL))
        before = arm.clearance([0, 0]), base.clearance([3, 2]), arm.obstacles, base.obstacles
        for cause, call in (
                ("'radius'", lambda: arm.set_obstacle(ball("ball", 0, 0, 0, radius=-1))),
                ("needs a 'name'", lambda: arm.set_obstacle({"type": "sphere", "center": [0, 0, 0], "radius": 1})),
                ("'colour'", lambda: base.set_obstacle({**WALL, "colour": "red"})),
                ("'while' needs a 'task'", lambda: base.set_obstacle({**WALL, "while": "(shut)"})),
                ("no obstacle 'bal'.*'ball'", lambda: arm.remove_obstacle("bal")),
                ("no object 'ball'", lambda: arm.move_object("ball", np.eye(4))),
                ("map is for a robot in the plane", lambda: arm.set_map([[0]], 1)),
                ("probability", lambda: base.set_map([[0, 100]], 1)),
                ("probability", lambda: base.set_map([[math.nan] * 200], 1)),
                ("rows and columns", lambda: base.set_map([0, 1], 1)),
                ("cloud is for an arm", lambda: base.set_cloud([[0, 0, 0]])),
                ("point 1 .* not finite", lambda: arm.set_cloud([[0, 0, 0], [0, math.nan, 0]])),
                (r"\(n, 3\)", lambda: arm.set_cloud([[0, 0]])),
                ("2 values, for j1, j2", lambda: arm.plan(start=[0, 0, 0])),
                ("'j2' is 4, outside", lambda: arm.plan(goal=[0, 4])),
                ("must be finite", lambda: arm.clearance([0, math.nan])),
                ("either a goal or a tool goal",
                 lambda: arm.plan(goal=[0, 0], tool_goal={"link": "tip", "position": [1, 0, 0]})),
                ("tool goal is for an arm", lambda: base.plan(tool_goal={"position": [1, 0, 0]})),
                ("no link 'tp'", lambda: arm.forward_kinematics([0, 0], "tp")),
                ("no named links", lambda: base.forward_kinematics([0, 0], "tip")),
                ("is for an arm", lambda: base.inverse_kinematics(np.eye(4))),
                ("rotation", lambda: arm.inverse_kinematics(np.diag([2, 1, 1, 1]), "tip")),
                ("nothing to do", lambda: Scene(self.arm()).plan())):
            with self.subTest(cause), self.assertRaisesRegex(Error, cause):
                call()
        self.assertEqual((arm.clearance([0, 0]), base.clearance([3, 2]), arm.obstacles, base.obstacles), before)

    def test_threads_edit_and_query_at_once(self) -> None:
        scene, results = Scene(self.arm(goal=[1.6, 0])), []

        def work(number: int) -> None:
            for turn in range(10):
                scene.set_obstacle(ball(f"b{number}", 0.6, 0.6, 0.01 * turn, radius=0.05 + 0.01 * number))
                results.append(scene.plan(planner="SMAP", seed=turn))
                scene.clearance([0, 0])

        threads = [threading.Thread(target=work, args=(number,)) for number in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(sorted(scene.obstacles), ["b0", "b1", "b2", "b3"])
        self.assertEqual([ompl_tamp.check(result.scenario, result) for result in results], [None] * 40)


class MoveItPackageTest(unittest.TestCase):
    def test_a_dict_takes_the_folder_of_a_package(self) -> None:
        with tempfile.TemporaryDirectory() as name:
            config = Path(name) / "config"
            config.mkdir()
            (config / "two.urdf").write_text(URDF)
            (config / "two.srdf").write_text(
                "<robot><group name='arm'><joint name='j2'/></group>"
                "<group_state name='bent' group='arm'><joint name='j2' value='0.5'/></group_state></robot>")
            scene = Scene({"robots": [{"type": "urdf", "moveit_config": Path(name), "start": "bent"}]})
            np.testing.assert_allclose(scene.plan(goal=[1.0]).states[[0, -1], 0], [0.5, 1.0], atol=0.01)


if __name__ == "__main__":
    unittest.main()
