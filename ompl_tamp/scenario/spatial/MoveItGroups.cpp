#include <ompl_tamp/scenario/spatial/MoveItGroups.h>

#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

namespace ompl_tamp::detail
{
    void chooseArmJoints(const RobotFiles &files, UrdfOptions &options)
    {
        if (!files.isPackage || !files.srdf || !options.joints.empty() || !options.group.empty())
            return;
        const Srdf &srdf = *files.srdf;
        std::set<std::string> ofArms;
        for (const std::string &group : files.solvedGroups.empty() ? srdf.groupNames() : files.solvedGroups)
            ofArms.merge(srdf.jointsOf(group, files.urdf));
        for (const Srdf::EndEffector &hand : srdf.endEffectors())
            if (srdf.hasGroup(hand.group))
                for (const std::string &joint : srdf.jointsOf(hand.group, files.urdf))
                    ofArms.erase(joint);
        for (const std::string &joint : plannedJoints(files.urdf, &srdf, options))
            if (ofArms.count(joint) > 0)
                options.joints.push_back(joint);
    }

    std::optional<JointValues> namedState(const RobotFiles &files, const UrdfOptions &options, const std::string &name,
                                          bool holdsOthers)
    {
        if (!files.srdf)
            return std::nullopt;
        const Srdf &srdf = *files.srdf;
        std::optional<JointValues> values = srdf.state(name, options.group);
        if (!values || !files.isPackage)
            return values;
        const std::vector<std::string> planned = plannedJoints(files.urdf, &srdf, options);
        for (const Srdf::State &state : srdf.states())
            if (state.name == name)
                for (const auto &entry : srdf.valuesOf(state))
                    if (holdsOthers || std::count(planned.begin(), planned.end(), entry.first) > 0)
                        values->insert(entry);
        return values;
    }
}  // namespace ompl_tamp::detail
