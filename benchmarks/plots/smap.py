"""Draws SMAP beside OMPL's planners from the CSV files of benchmark_smap: smap.py DIR"""
import csv
import sys
from pathlib import Path

import matplotlib.pyplot as plt

Panel = tuple[str, list[tuple[str, str]]]


def read(file: Path) -> list[dict[str, str]]:
    if not file.exists():
        return []
    with file.open(newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


def panels(folder: Path) -> list[Panel]:
    """Each has a title, and the time of each planner. A time such as "> 500" is a limit that it ran into."""
    found = [(row["problem"], [(name, row[name]) for name in list(row)[2:-1]])
             for row in read(folder / "smap_dynobench.csv")]
    puzzle = [(row["planner"].removeprefix("control."), row["time (ms)"]) for row in read(folder / "smap_puzzle.csv")]
    return found + ([("puzzle (peers action by action)", puzzle)] if puzzle else [])


def main() -> None:
    folder = Path(sys.argv[1])
    shown = panels(folder)
    plt.switch_backend("agg")
    figure, axes = plt.subplots(len(shown) // 3 + 1, 3, figsize=(12, 2.6 * (len(shown) // 3 + 1)), squeeze=False)
    for plot, (title, times) in zip(axes.flat, shown):
        colours = ["#1d63d8" if name == "SMAP" else "#d5dae1" if ">" in time else "#6b7280" for name, time in times]
        bars = plot.barh([name for name, _ in times], [float(time.lstrip("> ")) for _, time in times], color=colours)
        plot.bar_label(bars, [time for _, time in times], padding=3, fontsize=8)
        plot.set(title=title, xscale="log", xlim=(0.1, 2e5))
        plot.invert_yaxis()
    for plot in axes.flat[len(shown):]:
        plot.axis("off")
    figure.supxlabel("median CPU time to the first solution (ms); pale bars ran out of time")
    figure.tight_layout()
    figure.savefig(folder / "smap.png", dpi=90)


if __name__ == "__main__":
    main()
