"""The Python package among the other things in a process: OMPL's own bindings, NumPy, and fork()."""
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import unittest
from pathlib import Path

PLAN = """
import ompl_tamp
room = {"environment": {"min": [0, 0], "max": [8, 6]},
        "robots": [{"type": "unicycle", "noise": 0.1, "start": [1, 1, 0], "goal": [7, 1]}]}
"""

OTHER_OMPL = """
#include <cstdlib>
namespace ompl::msg
{
    enum LogLevel {};
    LogLevel getLogLevel() { std::abort(); }
    void setLogLevel(LogLevel) { std::abort(); }
}
namespace ompl::base
{
    struct SpaceInformation { void setup(); };
    void SpaceInformation::setup() { std::abort(); }
}
"""
"""Stands for another version of OMPL: to call any of it is fatal."""


class ProcessTest(unittest.TestCase):
    def output_of(self, *parts: str) -> str:
        """All that a new interpreter prints, if it ends well."""
        done = subprocess.run([sys.executable, "-B", "-c", "".join(map(textwrap.dedent, parts))], text=True,
                              timeout=300, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_numpy_chooses_the_cpp_runtime(self) -> None:
        self.assertEqual(self.output_of("""
            import sys
            sys.addaudithook(lambda event, details: event == "import" and details[0] == "ompl_tamp._core"
                             and details[1] and print("numpy" in sys.modules))
            import ompl_tamp
            """), "True\n")

    @unittest.skipUnless(shutil.which("c++"), "there is no compiler")
    def test_another_ompl_in_the_global_scope_is_left_alone(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            library = Path(folder) / "libother.so"
            subprocess.run(["c++", "-std=c++17", "-shared", "-fPIC", "-xc++", "-", "-o", library], input=OTHER_OMPL,
                           text=True, check=True)
            solver = f"'{os.environ['OMPL_TAMP']}' pddl {{domain}} {{problem}} --out {{plan}}"
            self.output_of(f"""
                import ctypes, sys
                ctypes.CDLL({str(library)!r}, ctypes.RTLD_GLOBAL)
                flags = sys.getdlopenflags()
                """, PLAN, f"""
                assert sys.getdlopenflags() == flags
                assert ompl_tamp.plan(room, "GRRT", time=200)
                assert ompl_tamp.plan(ompl_tamp.example("doors"), solver={solver!r}, time=200)
                """)

    def test_ompls_log_is_silent_during_a_call_and_as_it_was_afterwards(self) -> None:
        self.assertEqual(self.output_of(PLAN, """
            import ctypes
            ompl = ctypes.CDLL(ompl_tamp._core.__file__)
            robot = ompl_tamp.Robot([(0, 5)], [(-1, 1)], dynamics=lambda state, control: control)
            for level in (0, 3):
                ompl._ZN4ompl3msg11setLogLevelENS0_8LogLevelE(level)
                result = ompl_tamp.plan(room, "GRRT", time=200)
                ompl_tamp.check(room, result)
                ompl_tamp.simulate(room, result)
                ompl_tamp.Executor(room, result).step([1, 1, 0])
                ompl_tamp.benchmark(room, "GRRT", runs=1)
                ompl_tamp.plan(ompl_tamp.Problem(robot, [1], [2]), "control.RRT", time=200)
                print(ompl._ZN4ompl3msg11getLogLevelEv())
            """), "0\n3\n")

    def test_a_forked_child_can_use_and_drop_a_roadmap(self) -> None:
        self.output_of(PLAN, """
            import os, signal
            roadmap = ompl_tamp.Roadmap(room, "GPRM", threads=2)
            assert roadmap.plan(time=200)
            for uses in (False, True):
                if os.fork() == 0:
                    signal.alarm(60)
                    solved = not uses or roadmap.plan(goal=[7, 5], time=200).solved
                    del roadmap
                    os._exit(0 if solved else 1)
                assert os.wait()[1] == 0
            """)


if __name__ == "__main__":
    unittest.main()
