"""Builds the wheel with CMake, as PEP 517 and PEP 660 ask.

Debian 12 and Ubuntu 22.04 have no scikit-build-core, and this needs only Python's own library, so that pip can install
the project offline. CMAKE_ARGS adds options for CMake, and CMAKE_BUILD_PARALLEL_LEVEL sets the number of jobs.
"""
from __future__ import annotations

import base64
import hashlib
import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("CMakeLists.txt", "LICENSE", "README.md", "package.xml", "pyproject.toml", "demos", "docs", "ompl_tamp")
VERSION = re.findall(r"project\(ompl_tamp VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"ompl_tamp-{VERSION}"
INFO = f"{NAME}.dist-info"
PYTHON_SOURCES = ROOT / "ompl_tamp/python/ompl_tamp"
PLAIN_FILE = 0o100644


def _project() -> Any:
    toml = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "tomli")
    return toml.loads((ROOT / "pyproject.toml").read_text())["project"]


def _metadata() -> str:
    project = _project()
    fields = [("Metadata-Version", "2.1"), ("Name", project["name"]), ("Version", VERSION),
              ("Summary", project["description"]), ("License", project["license"]["text"]),
              ("Requires-Python", project["requires-python"]), ("Description-Content-Type", "text/markdown"),
              *(("Requires-Dist", dependency) for dependency in project["dependencies"])]
    readme: Path = ROOT / project["readme"]
    return "".join(f"{key}: {value}\n" for key, value in fields) + "\n" + readme.read_text("utf-8")


def _shell(command: str, *arguments: str, capture: bool = False) -> subprocess.CompletedProcess[str]:
    """Runs a command that may use the functions of setup.sh."""
    return subprocess.run(["bash", "-c", f"source ompl_tamp/cmake/setup.sh; {command}", "bash", *arguments],
                          cwd=ROOT, text=True, capture_output=capture)


def _advice() -> str:
    missing = _shell('missing_packages "${BUILD_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}"', capture=True).stdout.split()
    if not missing:
        return "ompl_tamp could not be configured; CMake's message is above."
    return ("ompl_tamp needs system libraries that CMake did not find. On Debian or Ubuntu, run\n\n"
            f"    sudo apt-get install {' '.join(missing)}\n\n"
            "and try again. docs/install.md lists them for other systems.")


def _install(build: Path, stage: Path) -> None:
    """Leaves the package in `stage`, with the libraries and the program inside it."""
    options = ["-DOMPL_TAMP_BUILD_PYTHON=ON", "-DOMPL_TAMP_BUILD_TESTS=OFF", "-DOMPL_TAMP_BUILD_DEMOS=OFF",
               f"-DPython_EXECUTABLE={sys.executable}", "-DOMPL_TAMP_PYTHON_DIR=.",
               "-DCMAKE_INSTALL_LIBDIR=ompl_tamp/lib", "-DCMAKE_INSTALL_BINDIR=ompl_tamp/bin"]
    try:
        options.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
    except ImportError:
        pass  # CMake looks for the system's
    if _shell('configure "$@"', str(build), *options, *shlex.split(os.environ.get("CMAKE_ARGS", ""))).returncode != 0:
        raise SystemExit(_advice())
    if _shell('build "$1" ompl_tamp_cli ompl_tamp_python && cmake --install "$1" --strip --prefix "$2"',
              str(build), str(stage)).returncode != 0:
        raise SystemExit("ompl_tamp could not be built; the compiler's message is above.")


def _files(package: Path) -> dict[str, Path]:
    """By name in the wheel. A wheel cannot hold links, so a library goes under the one name that is loaded."""
    libraries = package / "lib"
    aliases = {link.resolve() for link in libraries.iterdir() if link.is_symlink()}
    return {file.relative_to(package.parent).as_posix(): file for file in sorted(package.rglob("*"))
            if file.is_file() and file not in aliases and libraries / "cmake" not in file.parents
            and not (file.is_symlink() and file.suffix == ".so")}


def _tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"


def _info_files() -> dict[str, str]:
    scripts = "".join(f"{name} = {target}\n" for name, target in _project()["scripts"].items())
    return {"METADATA": _metadata(), "LICENSE": (ROOT / "LICENSE").read_text(),
            "WHEEL": f"Wheel-Version: 1.0\nGenerator: ompl_tamp\nRoot-Is-Purelib: false\nTag: {_tag()}\n",
            "entry_points.txt": f"[console_scripts]\n{scripts}"}


def _write_wheel(directory: str, entries: dict[str, tuple[bytes, int]]) -> str:
    """`entries` has the bytes and the mode of each file of the package."""
    entries = {**entries, **{f"{INFO}/{name}": (text.encode(), PLAIN_FILE) for name, text in _info_files().items()}}
    record = "".join(f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip('=')},"
                     f"{len(data)}\n" for name, (data, _) in entries.items())
    entries[f"{INFO}/RECORD"] = (f"{record}{INFO}/RECORD,,\n".encode(), PLAIN_FILE)
    file = Path(directory) / f"{NAME}-{_tag()}.whl"
    with zipfile.ZipFile(file, "w") as wheel:
        for name, (data, mode) in entries.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = mode << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return file.name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    folder = Path(metadata_directory) / INFO
    folder.mkdir()
    for name, text in _info_files().items():
        (folder / name).write_text(text, "utf-8")
    return INFO


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    # Beside build/, ccache sees the same relative paths, and so can reuse that build's objects.
    with tempfile.TemporaryDirectory(prefix="build-wheel-", dir=ROOT if os.access(ROOT, os.W_OK) else None) as folder:
        build = Path(folder).resolve()
        _install(build, build / "stage")
        return _write_wheel(wheel_directory, {name: (file.read_bytes(), file.stat().st_mode)
                                              for name, file in _files(build / "stage/ompl_tamp").items()})


def build_editable(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """The package stays in the checkout, and its Python files are links to their sources."""
    stage = ROOT / "build-editable/stage"
    shutil.rmtree(stage, ignore_errors=True)
    _install(stage.parent, stage)
    for source in PYTHON_SOURCES.glob("*.py"):
        installed = stage / "ompl_tamp" / source.name
        installed.unlink()
        installed.symlink_to(source)
    return _write_wheel(wheel_directory, {"ompl_tamp.pth": (os.fsencode(stage) + b"\n", PLAIN_FILE)})


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    file = Path(sdist_directory) / f"{NAME}.tar.gz"
    with tarfile.open(file, "w:gz") as archive, tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "PKG-INFO").write_text(_metadata(), "utf-8")
        for source in (Path(folder) / "PKG-INFO", *(ROOT / name for name in SOURCES)):
            archive.add(source, f"{NAME}/{source.name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
    return file.name
