"""Loads the native module so that it neither harms the process's other libraries nor is harmed by them."""
import ctypes
import importlib
import os
import sys

_OMPL_SYMBOL = "_ZN4ompl3msg11getLogLevelEv"
"""ompl::msg::getLogLevel(), which every version of OMPL has."""


def load_core() -> None:
    # A process has one C++ runtime: the first to be loaded. Under conda that must be the environment's, which NumPy
    # brings, because SciPy cannot do with the system's older one.
    importlib.import_module("numpy")

    # OMPL's own bindings put their libompl in the global scope, where it would replace the version that we were built
    # for. Deep binding prevents that. It also bypasses a preloaded allocator, so it is not used without need.
    flags = sys.getdlopenflags()
    if hasattr(ctypes.CDLL(None), _OMPL_SYMBOL):
        sys.setdlopenflags(os.RTLD_NOW | os.RTLD_LOCAL | os.RTLD_DEEPBIND)
    try:
        importlib.import_module("._core", __package__)
    finally:
        sys.setdlopenflags(flags)


load_core()
