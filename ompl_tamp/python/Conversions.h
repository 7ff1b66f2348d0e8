#pragma once

#include <ompl_tamp/scenario/Result.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

/** The native half of the Python package. It deals in plain Python data, which the package's own modules check and
   wrap. It does not use NumPy's C interface, so one build works with every version of NumPy. */
namespace ompl_tamp::python
{
    namespace py = pybind11;

    /** Bytes that are not UTF-8, as in a file's name, are replaced. */
    py::str toText(const std::string &bytes);

    /** A number of rows, a number of columns, and the bytes of the doubles. Throws Error for rows of unequal length. */
    py::tuple toBlock(const Table &rows);

    py::dict toFields(const Result &result);
    py::dict toFields(const Simulation &simulation);

    /** From the package's classes of the same names. */
    Result toResult(const py::handle &result);
    Run toRun(const py::handle &run);
    Simulation toSimulation(const py::handle &simulation);

    void bindScenarios(py::module_ &module);
    void bindScenes(py::module_ &module);
    void bindExecution(py::module_ &module);
    void bindOwnRobots(py::module_ &module);
    void bindOwnModels(py::module_ &module);
    void bindOwnRules(py::module_ &module);
    void bindPddl(py::module_ &module);
}  // namespace ompl_tamp::python
