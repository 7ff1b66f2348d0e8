"""Redraws figures 4 and 5 of Vasilopoulos et al. from the CSV files of benchmark_c3: c3.py DIR"""
import csv
import sys
from pathlib import Path

import matplotlib.pyplot as plt

Rows = list[dict[str, str]]
Panel = tuple[str, Rows, str, str]  # title, rows, and the columns along and up
COLOURS = {"default": "#15803d", "global": "#1d63d8", "local": "#d1342b", "local with components": "#e08a00"}


def read(file: Path) -> Rows:
    with file.open(newline="", encoding="utf-8") as text:
        return list(csv.DictReader(text))


def draw(grid: list[list[Panel]], file: Path) -> None:
    figure, axes = plt.subplots(len(grid), len(grid[0]), figsize=(3.6 * len(grid[0]), 3.2 * len(grid)), squeeze=False)
    for plots, panels in zip(axes, grid):
        for plot, (title, rows, along, up) in zip(plots, panels):
            for variant, colour in COLOURS.items():
                own = [row for row in rows if row["variant"] == variant]
                x, y, low, high = ([float(row[key]) for row in own] for key in (along, up, "ms 5%", "ms 95%"))
                plot.plot(x, y, "o-", markersize=3, color=colour, label=variant)
                if up == "ms":
                    plot.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
            plot.set(title=title, xlabel=along, ylabel=up, yscale="linear" if "%" in up else "log")
            if "%" in up:
                plot.set_ylim(-3, 103)
            plot.grid(alpha=0.3)
    figure.legend(*axes[0][0].get_legend_handles_labels(), loc="lower center", ncol=4, frameon=False)
    figure.tight_layout(rect=(0, 0.1 / len(grid), 1, 1))
    figure.savefig(file, dpi=110)


def main(folder: Path) -> None:
    rows = read(folder / "c3_obstacles.csv")
    measures = {"Time to expand": "us an expansion", "Expansions": "expansions", "Planning time": "ms",
                "Success": "solved %"}
    draw([[(title, rows, "obstacles", up) for title, up in measures.items()]], folder / "c3_figure4.png")
    rows = read(folder / "c3_doorways.csv")
    draw([[(f"Doorways: {doors}", [row for row in rows if row["doorways"] == doors], "objects", up) for doors in "135"]
          for up in ("ms", "solved %")], folder / "c3_figure5.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
