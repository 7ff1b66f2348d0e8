"""Spreads a benchmark with GNU parallel, and reads the database that OMPL's own tool makes of the logs."""
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class SweepTest(unittest.TestCase):
    def sweep(self, robot: dict[str, object], planners: str, **more: object) -> list[sqlite3.Row]:
        """Two seeds of two runs each, on a scenario with an awkward name and path."""
        count = len(planners.split(","))
        with tempfile.TemporaryDirectory(suffix=" {} $(x)") as folder:
            scenario = Path(folder) / "a b.yaml"
            pillar = {"type": "circle", "center": [3.5, 1], "radius": 0.5}
            scenario.write_text(json.dumps({
                "name": "it's a; \"test\"\n|>>>",
                "robots": [{"start": [1, 1], "goal": [6, 1], "goal_tolerance": 0.5, **robot}],
                "environment": {"min": [-1, -2], "max": [8, 6], "obstacles": [pillar]}, **more}))
            options = ["--planners", planners, "--runs", "2", "--time", "60"]
            subprocess.run([ROOT / "benchmarks/sweep.sh", folder, "2", scenario, *options], check=True)
            database = sqlite3.connect(Path(folder) / "results.db")
            database.row_factory = sqlite3.Row
            self.assertEqual(len(database.execute("SELECT id FROM plannerConfigs").fetchall()), count)
            self.assertEqual(database.execute("SELECT COUNT(DISTINCT name) FROM experiments").fetchone()[0], 1)
            runs = database.execute("SELECT * FROM runs JOIN plannerConfigs p ON p.id = plannerid").fetchall()
        self.assertEqual(len(runs), 4 * count)
        self.assertEqual(len({run["seed"] for run in runs}), 4)
        self.assertEqual({(run["solved"], run["replay_valid"], run["correct_solution"]) for run in runs}, {(1, 1, 1)})
        return runs

    def test_control_planners(self) -> None:
        for run in self.sweep({"type": "car"}, "SMAP,SMAP:paper=1,control.RRT,control.SyclopRRT"):
            self.assertAlmostEqual(run["trajectory_duration"], run["solution_length"], places=3)
            self.assertEqual(run["symbolic_calls"], 0 if "SMAP" in run["name"] else None)

    def test_feedback_planners(self) -> None:
        for run in self.sweep({"type": "unicycle", "noise": 0.1}, "GPRM,GRRT"):
            self.assertGreater(run["rollouts"], 0)
            self.assertGreaterEqual(run["claimed_success"], 0.9)
            self.assertGreater(run["measured_success"], 0.8)

    def test_the_roadmap_keeps_its_detour(self) -> None:
        for run in self.sweep({"type": "disk"}, "UncertaintyRoadmap", sensor={"model": "pose", "sigma": 0.2}):
            self.assertGreater(run["measured_success"], 0.8)
            self.assertNotIn("simplified_solution_length", run.keys())

    def test_the_legged_planner(self) -> None:
        self.sweep({"type": "minitaur"}, "C3")


if __name__ == "__main__":
    if not (shutil.which("parallel") and shutil.which("ompl_benchmark_statistics")):
        print("Skipped: GNU parallel and ompl_benchmark_statistics are not both on the PATH.")
        sys.exit(77)
    unittest.main()
