#include <ompl_tamp/scenario/MoveItConfig.h>

#include <ompl_tamp/scenario/spatial/EndEffectors.h>
#include <ompl_tamp/scenario/spatial/MoveItGroups.h>

namespace ompl_tamp
{
    MoveItConfig loadMoveItConfig(const std::filesystem::path &folder, UrdfOptions options,
                                  std::vector<std::string> *warnings)
    {
        std::vector<std::string> unread, &found = warnings != nullptr ? *warnings : unread;
        const auto files = detail::RobotFiles::loadPackage(folder, {}, options, found);
        detail::chooseArmJoints(files, options);
        auto robot = detail::UrdfRobot::read(files, options);
        detail::JointValues rest;
        const std::vector<detail::EndEffector> hands = detail::addEndEffectors(files, options, rest, robot);

        MoveItConfig config{{robot.tree(), detail::endEffectorOfArm(hands).gripper}};
        if (options.planarBase)
            config.arm.base = files.srdf && files.srdf->isDifferential() ? Arm::Base::Differential : Arm::Base::Planar;
        const double speedScale = files.limits ? files.limits->speedScale : 1.,
                     accelerationScale = files.limits ? files.limits->accelerationScale : 1.,
                     usualAcceleration = config.arm.maxAcceleration[0];
        config.arm.maxAcceleration.clear();
        for (const KinematicTree::Variable &joint : robot.variables)
        {
            config.arm.maxSpeed.push_back(speedScale * (joint.speed < UNLIMITED ? joint.speed : 1.));
            config.arm.maxAcceleration.push_back(
                accelerationScale * (joint.acceleration < UNLIMITED ? joint.acceleration : usualAcceleration));
        }

        for (const std::string &name : files.srdf ? files.srdf->stateNames() : std::vector<std::string>())
        {
            const auto values = detail::namedState(files, options, name, false).value_or(detail::JointValues());
            std::vector<double> configuration;
            for (const KinematicTree::Variable &joint : robot.variables)
                if (values.count(joint.name) > 0)
                    configuration.push_back(values.at(joint.name));
            if (configuration.size() == robot.variables.size())
                config.states[name] = configuration;
        }
        files.moveWarningsTo(found);
        return config;
    }
}  // namespace ompl_tamp
