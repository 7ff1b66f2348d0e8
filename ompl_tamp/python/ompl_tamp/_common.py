"""The package's error, and the checks of arguments that its modules share."""
from __future__ import annotations

import contextlib
import json
import numbers
import os
import sys
from typing import Any, Callable, Iterator, Mapping, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
PathLike = Union[str, "os.PathLike[str]"]
Reporter = Callable[[dict[str, float]], object]
Progress = Optional[Union[bool, Reporter]]


class Error(Exception):
    """Bad input: a faulty file, a value out of range, or a planner that does not suit the problem."""


def encoded(path: PathLike) -> bytes:
    name = os.fsencode(path)
    if not name or b"\0" in name:
        raise Error(f"{path!r} cannot name a file")
    return name


def whole(name: str, value: object, least: int, most: int = 2**32 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not least <= int(value) <= most:
        raise Error(f"{name} must be from {least} to {most}, not {value}")
    return int(value)


def positive(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not float(value) > 0:
        raise Error(f"{name} must be positive, not {value}")
    return float(value)


def of_type(name: str, value: object, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


def vector(name: str, value: ArrayLike, size: int | None = None, finite: bool = True) -> Array:
    """A flat array of floats. With `finite` false, it may hold NaN and infinities."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be a sequence of numbers, not {value!r:.80}") from error
    if array.ndim != 1 or size not in (None, len(array)):
        raise Error(f"{name} must have the shape ({'n' if size is None else size},), not {array.shape}")
    if finite and not np.isfinite(array).all():
        raise Error(f"{name} must be finite, not {array}")
    return array


def unblock(block: tuple[int, int, bytearray]) -> Array:
    rows, columns, data = block
    return np.frombuffer(data, dtype=float).reshape(rows, columns)


@contextlib.contextmanager
def reporting(progress: Progress) -> Iterator[Reporter | None]:
    """The function to give progress to. By default a line is shown in a terminal or a notebook, and then wiped."""
    if callable(progress):
        yield progress
        return
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    width = 0

    def show(figures: dict[str, float]) -> None:
        nonlocal width
        line = ", ".join([f"{figures.pop('time'):.0f} s", *(f"{key} {value:.4g}" for key, value in figures.items())])
        print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
        width = len(line)

    try:
        yield show if of_type("progress", progress, bool) else None
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


def _plain(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a scenario cannot hold a {type(value).__name__}")


def as_text(data: object) -> str:
    """The JSON of a scenario, or of a part of one."""
    try:
        return json.dumps(data, default=_plain, ensure_ascii=False)
    except (ValueError, RecursionError) as error:
        raise Error(f"the scenario is not plain data: {error}") from error
