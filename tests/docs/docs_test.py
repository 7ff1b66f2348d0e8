"""Keeps the manual true: its C++ is compiled, its scenarios plan, and its links lead somewhere."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MOST_WORDS = 2000


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def anchors(page: Path) -> list[str]:
    """Those of its headings, as GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


class DocsTest(unittest.TestCase):
    def test_each_cpp_block_is_an_excerpt_of_a_compiled_file(self) -> None:
        sources = ["".join(file.read_text().split()) for folder in ("demos", "tests")
                   for file in (ROOT / folder).rglob("*") if file.suffix in (".h", ".cpp")]
        excerpts = [(page, block) for page in PAGES for block in blocks(page, "cpp")]
        self.assertGreater(len(excerpts), 5)
        for page, block in excerpts:
            with self.subTest(page=page.name):
                self.assertTrue(any("".join(block.split()) in source for source in sources), block)

    def test_the_example_scenario_is_solved(self) -> None:
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            file.write(blocks(ROOT / "docs/formats.md", "yaml")[0])
            file.flush()
            self.assertEqual(subprocess.run([os.environ["OMPL_TAMP"], "plan", file.name]).returncode, 0)

    def test_links_lead_to_files_and_headings(self) -> None:
        for page in PAGES:
            for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
                with self.subTest(page=page.name, link=f"{name}#{anchor}"):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_each_page_is_in_an_index(self) -> None:
        indexes = prose(ROOT / "docs/index.md") + prose(ROOT / "docs/benchmarks.md")
        for page in PAGES[1:]:
            self.assertTrue(page.name == "index.md" or f"({page.name}" in indexes, page.name)

    def test_pages_are_short(self) -> None:
        for page in PAGES:
            if not page.name.startswith("benchmarks-"):
                self.assertLessEqual(len(page.read_text().split()), MOST_WORDS, page.name)

    def test_includes_flow_one_way(self) -> None:
        order = re.findall(r"^\| `(\w+)/` ", (ROOT / "docs/architecture.md").read_text(), re.M)
        files = {file for file in (ROOT / "ompl_tamp").rglob("*") if file.suffix in (".h", ".cpp")}
        # A header that has moved leaves one that only includes it, which the library itself must not use.
        forwarding = {file for file in files if re.fullmatch(r"#pragma once\s+//.*\n#include <.*>\n", file.read_text())}
        for file in files - forwarding:
            with self.subTest(file=file.name):
                included = {ROOT / name for name in re.findall(r"#include <(.*)>", file.read_text())}
                self.assertFalse(forwarding & included)
                own = order.index(file.relative_to(ROOT / "ompl_tamp").parts[0])
                for folder in re.findall(r"#include <ompl_tamp/(\w+)/", file.read_text()):
                    self.assertLessEqual(order.index(folder), own, file)

    def test_includes_flow_one_way_within_scenario(self) -> None:
        order = re.findall(r"^\| `scenario/(\w+)/` ", (ROOT / "docs/architecture.md").read_text(), re.M)
        for file in (ROOT / "ompl_tamp/scenario").glob("*/*.[hc]*"):
            for folder in re.findall(r"#include <ompl_tamp/scenario/(\w+)/", file.read_text()):
                self.assertLessEqual(order.index(folder), order.index(file.parent.name), file)


if __name__ == "__main__":
    unittest.main()
