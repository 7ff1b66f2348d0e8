#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/python/Conversions.h>

#include <ompl/util/Exception.h>

PYBIND11_MODULE(_core, module)
{
    using namespace ompl_tamp::python;
    module.attr("version") = OMPL_TAMP_VERSION;
    py::register_local_exception_translator(
        [](std::exception_ptr thrown)  // NOLINT(performance-unnecessary-value-param): pybind11 sets the signature
        {
            const auto raise = [](const std::exception &error) {
                PyErr_SetObject(py::module_::import("ompl_tamp._common").attr("Error").ptr(),
                                toText(error.what()).ptr());
            };
            try
            {
                std::rethrow_exception(std::move(thrown));
            }
            catch (const ompl_tamp::Error &error)
            {
                raise(error);
            }
            catch (const std::invalid_argument &error)
            {
                raise(error);
            }
            catch (const ompl::Exception &error)
            {
                raise(error);
            }
            catch (const py::cast_error &)
            {
                PyErr_SetString(PyExc_TypeError, "a value has the wrong type or shape");
            }
        });
    bindScenarios(module);
    bindScenes(module);
    bindExecution(module);
    bindOwnRobots(module);
    bindOwnRules(module);
    bindPddl(module);
    bindOwnModels(module);
}
