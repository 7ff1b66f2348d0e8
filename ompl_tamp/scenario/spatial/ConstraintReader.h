#pragma once

#include <ompl_tamp/robots/PathConstraint.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp
{
    struct Arm;
}

/** The `constraints` of a robot or of an action. All throw FileError. */
namespace ompl_tamp::detail
{
    class Yaml;

    /** `world` has the regions that they may name. */
    std::vector<PathConstraint> readConstraints(const Yaml &list, const Arm &arm, const SolidWorld &world);

    /** The same from text, for the scenario's arm. Errors name `source`. */
    std::vector<PathConstraint> parseConstraints(const std::string &text, const std::string &source,
                                                 const Scenario &scenario);

    /** Blames `node` if the constraint makes no sense for the arm. */
    void requireSoundConstraint(const PathConstraint &constraint, const Arm &arm, const Yaml &node);
}  // namespace ompl_tamp::detail
