"""The Python package on scenarios: its results, its errors, and how it behaves in a Python program."""
import contextlib
import gc
import html
import io
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import ompl_tamp
from ompl_tamp import example

LONG = 300.0


def yard(**robot: Any) -> dict[str, Any]:
    return {"environment": {"min": [0, 0], "max": np.array([8.0, 6.0]),
                            "obstacles": [{"name": "wäll 🧱", "type": "box", "center": (4, 2), "size": [0.5, 4]}]},
            "robots": [{"type": "unicycle", "radius": np.float32(0.25), "start": [1, 1, 0], "goal": [7, 1], **robot}]}


class ScratchTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="ompl tamp é")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def program(self, *words: object) -> str:
        return subprocess.run([os.environ["OMPL_TAMP"], *map(str, words)], capture_output=True, text=True).stdout


class PlanningTest(ScratchTest):
    def test_the_same_seed_gives_the_programs_plan(self) -> None:
        for name, planner in (("doors", "SMAP"), ("two_routes", "GPRM"), ("two_routes", "GRRT"), ("cart", "C3"),
                              ("misplaced", "UncertaintyRoadmap"), ("misplaced", "geometric.RRTConnect")):
            with self.subTest(planner=planner):
                self.program("plan", example(name), "--planner", planner, "--seed", 7, "--out", self.folder / "a.json")
                stored = json.loads((self.folder / "a.json").read_text())
                result = ompl_tamp.plan(example(name), planner=planner, seed=7, time=LONG)
                self.assertTrue(result.solved, result.reason)
                self.assertEqual(result.states.tolist(), stored["states"])
                self.assertEqual(result.controls.tolist(), stored.get("controls", []))
                self.assertEqual([action.at for action in result.actions], [entry["at"] for entry in stored["actions"]])
                self.assertEqual(result.success_probability, stored.get("success_probability"))

    def test_a_dict_is_a_scenario_and_a_result_can_be_checked_saved_and_pickled(self) -> None:
        result = ompl_tamp.plan(yard(), time=LONG)
        self.assertEqual((result.states.shape[1], result.controls.shape, result.states.dtype),
                         (3, (len(result.durations), 2), np.float64))
        self.assertIsNone(ompl_tamp.check(yard(), result))
        result.save(self.folder / "plan.json")
        text = json.dumps(yard(), default=lambda array: array.tolist(), ensure_ascii=False)
        (self.folder / "yard.yaml").write_text(text, "utf-8")
        self.assertEqual(self.program("check", self.folder / "yard.yaml", self.folder / "plan.json"), "valid\n")
        for copy in (pickle.loads(pickle.dumps(result)), ompl_tamp.Result.load(self.folder / "plan.json", yard())):
            np.testing.assert_array_equal(copy.states, result.states)
            self.assertIsNone(ompl_tamp.check(copy.scenario, copy))
        result.states[5, 1] += 0.5
        self.assertRegex(ompl_tamp.check(yard(), result) or "", "state 4")

    def test_a_simulation_bears_out_the_claim(self) -> None:
        result = ompl_tamp.plan(example("two_routes"), "GRRT", p_min=0.95, paper=False, time=LONG)
        self.assertEqual(result.parameters["p_min"], "0.95")
        runs = ompl_tamp.simulate(example("two_routes"), result, runs=200, seed=3)
        self.assertEqual(len(runs.runs), 200)
        self.assertGreater(runs.success, 0.9)
        runs.runs = [run for run in runs.runs if run.outcome == "reached"][:3]
        runs.save(self.folder / "runs.json")
        for copy in (ompl_tamp.Simulation.load(self.folder / "runs.json"), pickle.loads(pickle.dumps(runs))):
            self.assertIsNone(ompl_tamp.check(example("two_routes"), copy))
        runs.runs[1].controls[0, 0] = 99
        self.assertRegex(ompl_tamp.check(example("two_routes"), runs) or "", "^run 1: .*limit")

    def test_no_plan_is_a_result_with_a_reason(self) -> None:
        result = ompl_tamp.plan(yard(noise=0.1, goal=[4, 2]))
        self.assertEqual((result.solved, bool(result), result.status), (False, False, "unsolvable"))
        self.assertIn("wäll 🧱", result.reason)
        self.assertRaises(ompl_tamp.Error, result.save_ros, self.folder / "none.yaml")

    def test_ros_messages_are_the_programs(self) -> None:
        for name in ("stacking", "doors"):
            self.program("plan", example(name), "--seed", 3, "--ros", self.folder / "program.yaml")
            ompl_tamp.plan(example(name), seed=3, time=LONG).save_ros(self.folder / "python.yaml")
            self.assertEqual((self.folder / "python.yaml").read_text(), (self.folder / "program.yaml").read_text())

    def test_a_simulation_ends_at_its_time_with_whole_runs(self) -> None:
        scenario = example("noisy_sort")
        runs = ompl_tamp.simulate(scenario, ompl_tamp.plan(scenario, time=LONG), runs=100000, time=0.1).runs
        self.assertLess(len(runs), 100000)
        self.assertTrue(all(len(run.actions) == 8 for run in runs if run.outcome == "reached"))

    def test_a_notebook_gets_the_report_in_a_frame(self) -> None:
        scenario = {**yard(), "name": '"></iframe><script>alert(1)</script>'}
        result = ompl_tamp.plan(scenario, report=self.folder / "full.html", time=LONG)
        result.save_report(self.folder / "plain.html")
        frame = result._repr_html_() or ""
        self.assertEqual(frame.count("<"), 2)
        self.assertIn((self.folder / "plain.html").read_text("utf-8"), html.unescape(frame))
        full, plain = ((self.folder / name).stat().st_size for name in ("full.html", "plain.html"))
        self.assertGreater(full, plain - 30)  # the times in them may have other numbers of digits

    def test_a_roadmap_is_kept_between_queries(self) -> None:
        for name, count in (("two_routes", "rollouts"), ("misplaced", "evaluations")):
            roadmap = ompl_tamp.Roadmap(example(name))
            start, goal = roadmap.scenario.start, roadmap.scenario.goal
            there = roadmap.plan(time=LONG)
            back = roadmap.plan([*goal[:2], *start[2:]], start[:2], time=LONG)
            np.testing.assert_allclose(back.states[0, :2], goal[:2])
            self.assertIsNone(ompl_tamp.check(pickle.loads(pickle.dumps(back)).scenario, back))
            self.assertGreater(back.figures[count], there.figures[count], "the counts run on")
            self.assertRaises(ompl_tamp.Error, roadmap.plan, [1.0])

    def test_a_users_sensor_is_aimed_along_the_path(self) -> None:
        cells = np.random.default_rng(1).random((60, 80)) < 0.4
        (self.folder / "map.pgm").write_bytes(b"P5 80 60 255\n" + np.where(cells, 0, 255).astype(np.uint8).tobytes())
        (self.folder / "map.yaml").write_text("{image: map.pgm, resolution: 0.05, origin: [0, 0, 0], negate: 0,"
                                              " occupied_thresh: 0.65, free_thresh: 0.2}")
        scenario = {"environment": {"map": self.folder / "map.yaml"}, "sensor": {"model": "grid", "error_rate": 0.4},
                    "robots": [{"type": "disk", "radius": 0.1, "start": [0.5, 1.5], "goal": [3.5, 1.5]}],
                    "min_success": 0.99}
        asked = []

        def look(points: Any) -> Any:
            asked.append(points)
            return np.zeros(len(points))

        result = ompl_tamp.plan(scenario, sensor=ompl_tamp.Sensor(look, range=0.3), time=LONG)
        self.assertTrue(result.solved, result.reason)
        self.assertTrue(asked and all(0 < len(points) < cells.size / 2 for points in asked))
        with self.assertRaisesRegex(ompl_tamp.Error, "shape"):
            ompl_tamp.plan(scenario, sensor=ompl_tamp.Sensor(lambda points: [0.0]))

    def test_a_benchmark_has_a_row_for_each_planner(self) -> None:
        report = ompl_tamp.benchmark(yard(noise=0.05), ["GPRM", ("GRRT", {"neighbours": 5})], runs=2, time=LONG)
        self.assertEqual([row[:4] for row in report.rows], [("GPRM", 2, 2, 2), ("GRRT_neighbours_5", 2, 2, 2)])
        report.save(self.folder / "yard.log")
        self.assertIn("2 runs per planner", (self.folder / "yard.log").read_text())

    def test_bad_input_raises(self) -> None:
        for arguments, message in (({"scenario": yard(radus=1)}, "^scenario: .*did you mean 'radius'"),
                                   ({"scenario": yard(start=[4, 2, 0])}, "^scenario: .*overlaps"),
                                   ({"scenario": yard(start=[1, float("nan")])}, "NaN"),
                                   ({"scenario": self.folder / "none.yaml"}, "none.yaml"),
                                   ({"scenario": "a\0b"}, "cannot name a file"), ({"scenario": {}}, "robots"),
                                   ({"planner": "SMPA"}, "SMAP"), ({"p_min": 0.5}, "p_min"), ({"seed": -1}, "seed"),
                                   ({"time": float("nan")}, "time"), ({"report": self.folder / "no/r.html"}, "r.html")):
            with self.subTest(message), self.assertRaisesRegex(ompl_tamp.Error, message):
                ompl_tamp.plan(**{"scenario": yard(), **arguments})
        for arguments in ({"scenario": 3}, {"scenario": yard(radius={1})}, {"seed": 1.5}, {"time": "1"}, {"planner": 3},
                          {"paper": [1]}, {"optimize": "no"}, {"progress": 3}):
            with self.subTest(arguments), self.assertRaises(TypeError):
                ompl_tamp.plan(**{"scenario": yard(), **arguments})

    def test_a_mangled_result_never_crashes(self) -> None:
        for name in ("doors", "two_routes", "misplaced", "cart"):
            scenario = ompl_tamp.Scenario(example(name))
            sound = pickle.dumps(ompl_tamp.plan(scenario, time=LONG))
            for field, value in (("states", np.zeros(3)), ("states", np.zeros((0, 0))), ("states", np.zeros((4, 0))),
                                 ("states", np.zeros((4, 1))), ("states", None), ("status", "fine"), ("seed", -1),
                                 ("states", pickle.loads(sound).states * np.nan), ("actions", [("a", (), -1)])):
                result = pickle.loads(sound)
                setattr(result, field, value)
                with self.subTest(name=name, field=field, shape=np.shape(value) if field == "states" else None):
                    with contextlib.suppress(TypeError, ompl_tamp.Error):
                        self.assertIsNotNone(ompl_tamp.check(scenario, result))
                    for call in (lambda: ompl_tamp.simulate(scenario, result), result._repr_html_):
                        with contextlib.suppress(TypeError, ompl_tamp.Error):
                            call()

    def test_a_scenarios_warnings_are_pythons(self) -> None:
        (self.folder / "box.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        (self.folder / "a.cfg").write_text("[problem]\nrobot=box.obj\nworld=box.obj\nsolution_length=1\n" + "".join(
            f"{end}.{key}=5\n" for end in ("start", "goal") for key in ("x", "y", "theta")))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ompl_tamp.Scenario(self.folder / "a.cfg")
        self.assertIn("solution_length", str(caught[0].message))


class InAProgramTest(unittest.TestCase):
    def test_other_threads_run_and_ctrl_c_interrupts(self) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for planner, scenario in (("SMAP", yard()), ("GPRM", yard(noise=0.1)), ("control.SST", yard())):
            # The timer can fire only if the planner has released the lock.
            timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
            began = time.monotonic()
            with self.assertRaises(KeyboardInterrupt):
                timer.start()
                ompl_tamp.plan(scenario, planner, optimize=True, time=LONG)
            self.assertLess(time.monotonic() - began, LONG / 2)

    def test_progress_is_reported_and_may_end_the_search(self) -> None:
        class Enough(Exception):
            pass

        def progress(figures: dict[str, float]) -> None:
            raise Enough(figures)

        with self.assertRaises(Enough) as caught:
            ompl_tamp.plan(yard(noise=0.1), optimize=True, time=LONG, progress=progress)
        self.assertLessEqual({"time", "rollouts"}, set(caught.exception.args[0]))
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            ompl_tamp.plan(yard(noise=0.1), optimize=True, time=1.5, progress=True)
        self.assertIn("rollouts", shown.getvalue())

    def test_a_thousand_calls_do_not_grow_memory(self) -> None:
        def used(calls: int) -> tuple[int, int]:
            for seed in range(calls):
                ompl_tamp.check(scenario, ompl_tamp.plan(scenario, seed=1 + seed % 50))
                self.assertRaises(ompl_tamp.Error, ompl_tamp.plan, scenario, "none")
            # CPython's attribute cache keeps up to 4,096 names alive, and how many depends on their addresses.
            sys._clear_type_cache()
            gc.collect()
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            return sys.getallocatedblocks(), pages * os.sysconf("SC_PAGESIZE")

        scenario = yard(goal=[2, 1])
        blocks, resident = np.diff([used(250) for _ in range(6)], axis=0).T
        self.assertLess(blocks.sum(), 50)
        # A leak shows in every batch. CPython's table of interned strings, about 1 MB, is rebuilt in one at most.
        self.assertLess(resident.sum() - resident.max(), 1 << 18)

    def test_every_public_name_is_documented(self) -> None:
        for name in ompl_tamp.__all__:
            public = getattr(ompl_tamp, name)
            members = [getattr(public, key) for key in vars(public) if not key.startswith("_")]
            for member in (public, *(m for m in members if callable(m) or isinstance(m, property))):
                self.assertTrue(member.__doc__, f"{name}: {member}")


if __name__ == "__main__":
    unittest.main()
