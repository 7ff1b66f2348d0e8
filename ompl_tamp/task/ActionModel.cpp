#include <ompl_tamp/task/ActionModel.h>

#include <ompl_tamp/task/detail/Bindings.h>
#include <ompl_tamp/task/detail/Lookup.h>

namespace ompl_tamp
{
    std::size_t Snapshot::objectNamed(const std::string &name) const
    {
        detail::Names names;
        for (std::size_t i = 0; i < objectCount(); ++i)
            names.push_back({nameOf(i)});
        return detail::lookUp(names, name, "there is no object");
    }
}  // namespace ompl_tamp
