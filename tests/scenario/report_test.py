"""Drives the report in headless Chromium."""
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

try:
    from selenium import webdriver
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.by import By
    from selenium.webdriver.support.wait import WebDriverWait
except ImportError:
    print("Skipped: python3-selenium is not installed.")
    sys.exit(77)

DEMOS = Path(__file__).resolve().parents[2] / "demos/scenarios"
MARKUP = "</script><img src=x onerror=alert(1)><!--{{data}}&\"'"


class ReportTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ["headless", "disable-gpu", "disable-background-networking", "disable-component-update",
                     "disable-dev-shm-usage", "window-size=1200,800", *["no-sandbox"] * (os.geteuid() == 0)]:
            options.add_argument(f"--{flag}")
        options.add_experimental_option("prefs", {"download.default_directory": scratch.name})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self) -> None:
        # A script error shows here, and so does any request that the page's policy has had to block.
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])

    def show(self, *words: Any) -> dict[str, Any]:
        """Runs the program, opens its report, and returns what it wrote with --out."""
        out, page = self.folder / f"{words[0]}.json", self.folder / "report.html"
        done = subprocess.run([os.environ["OMPL_TAMP"], *words, "--out", out, "--report", page], capture_output=True)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        self.browser.get(page.as_uri())
        return json.loads(out.read_text())

    def show_car(self, name: str = "plain", goal: float = 7, **robot: float) -> dict[str, Any]:
        shape = {"type": "circle", "center": [2, 3], "radius": 0.4, "name": name}
        scenario = {"name": name, "robots": [{"type": "car", "start": [1, 1], "goal": [goal, 1], **robot}],
                    "environment": {"min": [0, 0], "max": [8, 4], "objects": [shape], "regions": [shape]}}
        (self.folder / "s.yaml").write_text(json.dumps(scenario))
        return self.show("plan", self.folder / "s.yaml")

    def press(self, *keys: str) -> None:
        ActionChains(self.browser).send_keys(*keys).perform()

    def text(self, selector: str) -> str:
        return self.browser.find_element(By.CSS_SELECTOR, selector).get_attribute("textContent")

    def robot(self) -> list[float]:
        """Its x and y in the world, then on the screen, and the screen's scale."""
        return self.browser.execute_script(
            "const robot = document.getElementById('robot'), m = robot.transform.baseVal.consolidate().matrix;"
            "const s = robot.getScreenCTM(); return [m.e, m.f, s.e, s.f, Math.hypot(s.a, s.b)];")

    def save_still(self) -> ElementTree.Element:
        self.press("s")
        for _ in range(600):
            for file in self.folder.glob("*.svg"):
                root = ElementTree.parse(file).getroot()
                file.unlink()
                return root
            time.sleep(0.05)
        self.fail("no file was saved")

    def test_keys_follow_the_trajectory_and_its_actions(self) -> None:
        result = self.show("plan", DEMOS / "doors/scenario.yaml")
        for action in result["actions"]:
            self.press("]")
            self.assertEqual(self.text("#caption"), " ".join([action["name"], *action["args"]]))
            self.assertLess(math.dist(self.robot()[:2], result["states"][action["at"]][:2]), 1e-3)
        self.assertEqual(len(self.browser.find_elements(By.CSS_SELECTOR, "g[opacity='0.12']")), 3, "open doors")
        self.press(Keys.HOME, " ")
        self.assertEqual(self.text("#play"), "Pause")
        time.sleep(1)
        self.press(" ")
        self.assertFalse(self.text("#clock").startswith("0.0 "))

    def test_an_arm_leaves_its_cubes_in_one_tower(self) -> None:
        result = self.show("plan", DEMOS / "stacking/scenario.yaml")
        for action in result["actions"]:
            self.press("]")
            self.assertEqual(self.text("#caption"), " ".join([action["name"], *action["args"]]))
        frame = json.loads(self.text("#data"))["scene"]["frames"][-1]
        cubes = sorted((frame[i:i + 3] for i in range(len(frame) - 6 * 7, len(frame), 7)), key=lambda cube: cube[2])
        for level, cube in enumerate(cubes):
            self.assertLess(math.dist(cube, (0.42, 0.13, 0.025 + 0.05 * level)), 0.005)

    def test_a_door_swings_open_and_shut_again(self) -> None:
        self.show("plan", DEMOS / "kitchen/scenario.yaml")
        scene = json.loads(self.text("#data"))["scene"]
        first = 7 * [body["name"] for body in scene["bodies"]].index("cupboard/handle")
        places = [frame[first:first + 3] for frame in scene["frames"]]
        chord = 2 * math.hypot(0.065, 0.25) * math.sin(1.6 / 2)
        self.assertAlmostEqual(max(math.dist(place, places[0]) for place in places), chord, delta=0.001)
        self.assertLess(math.dist(places[-1], places[0]), 0.001)

    def test_pan_zoom_and_layers(self) -> None:
        self.show_car()
        before = self.robot()
        ActionChains(self.browser).drag_and_drop_by_offset(self.browser.find_element(By.ID, "stage"), 40, 30).perform()
        self.assertLess(math.dist(self.robot()[2:4], (before[2] + 40, before[3] + 30)), 1)
        self.press("+")
        self.assertAlmostEqual(self.robot()[4] / before[4], 1.25, places=4)
        self.press("f")
        self.assertEqual(self.robot(), before)
        self.press(str(len(self.browser.find_elements(By.CSS_SELECTOR, "#legend li"))))
        self.assertFalse(self.browser.find_element(By.ID, "robot").is_displayed())

    def test_markup_in_names_stays_text_in_the_page_and_the_still(self) -> None:
        self.show_car(MARKUP)
        self.assertEqual(self.text("h1"), MARKUP)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])
        self.assertIn(MARKUP, [node.text for node in self.save_still().iter("{http://www.w3.org/2000/svg}text")])

    def test_a_long_trajectory_adds_nothing_to_a_frame(self) -> None:
        self.assertGreater(sum(self.show_car(max_speed=0.005)["durations"]), 1000)
        self.press(Keys.END)
        moving = self.browser.find_element(By.CSS_SELECTOR, "#stage svg + svg")
        self.assertLess(len(moving.get_attribute("outerHTML")), 5000)

    def test_a_failure_gives_its_reason(self) -> None:
        result = self.show_car(goal=7.99)
        self.assertEqual((self.text("#status"), self.text("#reason")), ("unsolvable", result["reason"]))

    def test_runs_show_claimed_beside_measured_success(self) -> None:
        self.show("plan", DEMOS / "fog/scenario.yaml")
        self.show("simulate", DEMOS / "fog/scenario.yaml", self.folder / "plan.json", "--runs", "20")
        self.assertRegex(self.text("#figures"), r"Claimed success9[\d.]+%Measured success[\d.]+%Runs20")

    def test_a_run_that_failed_says_so(self) -> None:
        self.show_car()
        scenario = json.loads((self.folder / "s.yaml").read_text())
        scenario["environment"]["obstacles"] = [{"type": "box", "center": [5, 2], "size": [0.2, 4], "known": False}]
        (self.folder / "s.yaml").write_text(json.dumps(scenario))
        self.show("simulate", self.folder / "s.yaml", self.folder / "plan.json", "--runs", "2")
        self.assertEqual(self.text("#status"), "run failed")
        self.assertRegex(self.text("#reason"),
                         r"after [\d.]+ s, at \([1-4]\.\d\d, [\d.]+\): \w.+\. 0 of 2 runs arrived")

    def test_a_run_shows_what_was_seen_and_why_the_robot_planned_again(self) -> None:
        self.show("plan", DEMOS / "surprise/scenario.yaml")
        run = self.show("simulate", DEMOS / "surprise/scenario.yaml", self.folder / "plan.json")["runs"][0]
        self.assertEqual(sum(note["kind"] == "replanned" for note in run["notes"]), run["replans"])
        rows, seen = self.browser.find_elements(By.CSS_SELECTOR, "#notes button"), 0
        self.assertGreater(len(rows), run["replans"])
        for row, note in zip(rows, run["notes"], strict=True):
            self.assertIn(note["text"], row.text)
            row.click()
            self.assertEqual(self.text("#clock").split()[0], f"{note['time']:.1f}")
            seen += note["kind"] == "seen"
            self.assertEqual(len(self.browser.find_elements(By.CSS_SELECTOR, "#stage .seen:not([display])")), seen)

    def test_plots_agree_with_the_trajectory_and_follow_the_timeline(self) -> None:
        result = self.show_car(max_speed=0.5)
        plots = {plot["name"]: plot["curves"] for plot in json.loads(self.text("#data"))["plots"]}
        self.assertEqual(list(plots), ["Speed", "Acceleration", "Clearance"])
        self.assertEqual(plots["Speed"][0]["high"], 0.5)
        self.assertAlmostEqual(max(plots["Speed"][0]["values"]), max(state[3] for state in result["states"]), 3)
        self.browser.find_element(By.CSS_SELECTOR, "#plots svg").click()
        now, _, duration, _ = self.text("#clock").split()
        self.assertAlmostEqual(float(now), float(duration) / 2, delta=0.15)
        self.assertEqual(self.text("#plots output"), "speed = 0.5, limit 0.5")
        self.press("p")
        self.assertFalse(self.browser.find_element(By.ID, "plots").is_displayed())

    def test_the_clearance_of_two_robots_is_the_gap_between_them(self) -> None:
        for kind, axes in ("unicycle", 2), ("quadrotor", 3):
            ends = [1.5, 4, 4][:axes], [6.5, 4, 4][:axes]
            robots = [{"type": kind, "radius": 0.3, "start": a, "goal": b} for a, b in (ends, ends[::-1])]
            scenario = {"robots": robots, "environment": {"min": [0] * axes, "max": [8] * axes}}
            (self.folder / "s.yaml").write_text(json.dumps(scenario))
            first, second = (own["states"] for own in self.show("plan", self.folder / "s.yaml")["robots"])
            least = min(math.dist(first[min(i, len(first) - 1)][:axes], second[min(i, len(second) - 1)][:axes])
                        for i in range(max(len(first), len(second))))
            for curve in json.loads(self.text("#data"))["plots"][-1]["curves"]:
                self.assertAlmostEqual(min(curve["values"]), least - 0.6, delta=0.02)

    def test_a_scene_rings_what_a_failure_names(self) -> None:
        arm = {"type": "urdf", "file": str(DEMOS / "stacking/stacker.urdf"),
               "srdf": str(DEMOS / "stacking/stacker.srdf"),
               "start": [2, 0.9, 0.7, 0, 1.54, 0], "goal": [0, 0.9, 0.7, 0, 1.54, 0]}
        walls = [{"name": name, "type": "box", "center": [x, 0, 0.5], "size": [0.05, 0.2, 1]}
                 for name, x in (("near", 0.35), ("far", 2))]
        (self.folder / "s.yaml").write_text(json.dumps({"robots": [arm], "environment": {"obstacles": walls}}))
        self.assertIn("obstacle 'near'", self.show("plan", self.folder / "s.yaml")["reason"])
        rings = self.browser.find_elements(By.CSS_SELECTOR, "#names g:has(circle)")
        self.assertEqual([ring.text for ring in rings if "obstacle" in ring.text], ["obstacle 'near'"])

    def test_a_double_click_stays_on_its_action(self) -> None:
        self.show("plan", DEMOS / "sort/scenario.yaml")
        self.browser.execute_script("document.getElementById('actions').style.maxHeight = '100px'")
        row = self.browser.find_elements(By.CSS_SELECTOR, "#actions button")[3]
        ActionChains(self.browser).double_click(row).perform()
        self.assertEqual(self.text("#actions .current"), row.get_attribute("textContent"))
        self.assertEqual(self.browser.find_element(By.ID, "actions").get_property("scrollTop"), 0)

    def test_a_flight_keeps_its_clock_and_its_actions(self) -> None:
        result = self.show("plan", DEMOS / "inspection/scenario.yaml")
        _, _, duration, unit = self.text("#clock").split()
        self.assertEqual(unit, "s")
        self.assertAlmostEqual(float(duration), sum(result["durations"]), delta=0.051)
        self.assertEqual(len(self.browser.find_elements(By.CSS_SELECTOR, "#actions li")), len(result["actions"]))
        self.assertIn("valve", [name.text for name in self.browser.find_elements(By.CSS_SELECTOR, "#names text")])

    def test_a_scene_names_its_objects_and_regions_and_can_be_panned(self) -> None:
        self.show("plan", DEMOS / "kitchen/scenario.yaml")
        names = self.browser.find_elements(By.CSS_SELECTOR, "#names text")
        self.assertLessEqual({"mug", "tea", "under_spout"}, {name.text for name in names})
        name = names[0]
        before = name.rect
        stage = self.browser.find_element(By.ID, "stage")
        shifted = ActionChains(self.browser).key_down(Keys.SHIFT)
        shifted.drag_and_drop_by_offset(stage, 40, 30).key_up(Keys.SHIFT).perform()
        self.press(Keys.HOME)
        self.assertLess(math.dist((name.rect["x"], name.rect["y"]), (before["x"] + 40, before["y"] + 30)), 1.5)

    def test_the_caption_is_of_the_motion_under_way_at_a_linked_time(self) -> None:
        result = self.show("plan", DEMOS / "doors/scenario.yaml")
        action = result["actions"][1]
        self.browser.execute_script(f"location.hash = 't={sum(result['durations'][:action['at']]) - 0.05}'")
        WebDriverWait(self.browser, 60).until(lambda _: not self.text("#clock").startswith("0.0 "))
        self.assertEqual(self.text("#caption"), " ".join([action["name"], *action["args"]]))

    def test_space_presses_the_button_that_has_the_focus(self) -> None:
        self.show_car()
        before = self.robot()[4]
        self.browser.find_element(By.ID, "zoom-in").send_keys(" ")
        self.assertAlmostEqual(self.robot()[4] / before, 1.25, places=4)
        self.assertEqual(self.text("#play"), "Play")

    def test_on_a_phone_the_slider_is_wide_and_two_fingers_zoom(self) -> None:
        self.show_car()
        self.press("+")
        zoomed = self.robot()[4] / min(self.browser.find_element(By.ID, "stage").size.values())
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True})
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        WebDriverWait(self.browser, 60).until(lambda _: abs(self.robot()[4] / 390 / zoomed - 1) < 0.01)
        self.assertGreater(self.browser.find_element(By.ID, "scrub").size["width"], 300)
        self.assertEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 390)
        for kind, half in (("touchStart", 40), ("touchMove", 80), ("touchEnd", 0)):
            points = [{"x": 195 + side * half, "y": 350, "id": side + 1} for side in (-1, 1) if half]
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        WebDriverWait(self.browser, 60).until(lambda _: abs(self.robot()[4] / 390 / zoomed - 2) < 0.05)

    def test_every_demo_opens_and_plays_to_its_end(self) -> None:
        for scenario in sorted(DEMOS.glob("*/scenario.yaml")):
            self.show("plan", scenario)
            self.press(Keys.END)
            self.assertRegex(self.text("#clock"), r"^([\d.]+) / \1", scenario)


if __name__ == "__main__":
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        print("Skipped: chromium and chromedriver are not on the PATH.")
        sys.exit(77)
    unittest.main()
