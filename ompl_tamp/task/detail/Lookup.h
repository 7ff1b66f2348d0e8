#pragma once

#include <ompl_tamp/core/detail/Text.h>

#include <stdexcept>

namespace ompl_tamp::detail
{
    /** The index of the thing with this name, in any letter case as in PDDL. Otherwise throws std::invalid_argument,
        with `missing` before the name and a suggestion after it. */
    template <typename Named>
    std::size_t lookUp(const std::vector<Named> &things, const std::string &name, const std::string &missing)
    {
        const std::string wanted = lowerCase(name);
        std::vector<std::string> names;
        for (std::size_t i = 0; i < things.size(); ++i)
            if (things[i].name.size() == wanted.size() && lowerCase(things[i].name) == wanted)
                return i;
        names.reserve(things.size());
        for (const Named &thing : things)
            names.push_back(thing.name);
        throw std::invalid_argument(missing + " " + quote(name) + suggest(name, names));
    }
}  // namespace ompl_tamp::detail
