#pragma once

// OMPL's constrained planning (Kingston, Moll and Kavraki), for an arm that carries a load.
#include "Harness.h"

#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/task/arm/detail/Space.h>

#include <ompl/base/ConstrainedSpaceInformation.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/base/spaces/constraint/AtlasStateSpace.h>
#include <ompl/base/spaces/constraint/ProjectedStateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

namespace ompl_tamp::benchmark
{
    /** An axis of the tool stays as it is at the start, and perhaps its height too. The Jacobian is analytic. Each row
        is divided by its tolerance, so that one tolerance serves for all. */
    class LevelTool : public ompl::base::Constraint
    {
    public:
        LevelTool(const detail::arm::InverseKinematics &kinematics, const std::vector<double> &start, double tilt,
                  std::optional<double> heightTolerance)
          : Constraint(start.size(), heightTolerance ? 3 : 2, heightTolerance.value_or(std::sin(tilt)))
          , kinematics_(kinematics)
          , first_(kinematics.forward(start.data()))
          , tiltWeight_(getTolerance() / std::sin(tilt))
        {
        }

        void function(const Eigen::Ref<const Eigen::VectorXd> &joints, Eigen::Ref<Eigen::VectorXd> out) const override
        {
            const Eigen::Isometry3d tool = kinematics_.forward(joints.data());
            out.head<2>() = tiltWeight_ * upOf(tool).head<2>();
            if (out.size() > 2)
                out[2] = tool(2, 3) - first_(2, 3);
        }

        void jacobian(const Eigen::Ref<const Eigen::VectorXd> &joints, Eigen::Ref<Eigen::MatrixXd> out) const override
        {
            detail::arm::InverseKinematics::Jacobian twists =
                detail::arm::InverseKinematics::Jacobian::Zero(6, joints.size());
            const Eigen::Vector3d up = upOf(kinematics_.forward(joints.data(), &twists));
            for (Eigen::Index i = 0; i < joints.size(); ++i)
                out.col(i).head<2>() = tiltWeight_ * twists.col(i).tail<3>().cross(up).head<2>();
            if (out.rows() > 2)
                out.row(2) = twists.row(2);
        }

    private:
        Eigen::Vector3d upOf(const Eigen::Isometry3d &tool) const
        {
            return tool.linear() * first_.linear().row(2).transpose();
        }

        const detail::arm::InverseKinematics &kinematics_;
        Eigen::Isometry3d first_;
        double tiltWeight_;
    };

    /** RRTConnect at its defaults, in a projected space or an atlas. Its paths are neither simplified nor timed, and
       are tested only at states 0.05 rad apart: by FCL behind a test of bounding spheres, or else by our own vector
       code. */
    struct OmplConstrained
    {
        /** The CPU seconds that it took; nothing if it found no path in the `limit`. */
        std::optional<double> plan(const Scenario &scenario, double tilt, std::optional<double> heightTolerance,
                                   double limit) const
        {
            namespace ob = ompl::base;
            const auto world = detail::makeArmWorld(scenario);
            const detail::arm::Model &model = *detail::arm::modelOf(*world->getSpaceInformation());
            const detail::arm::Situation start = model.initial(detail::arm::jointsOf(scenario.robot.start));
            const auto ambient = std::make_shared<ob::RealVectorStateSpace>();
            for (const KinematicTree::Variable &variable : model.arm.tree->variables())
                ambient->addDimension(variable.lower, variable.upper);
            const auto constraint =
                std::make_shared<LevelTool>(model.kinematics(), scenario.robot.start, tilt, heightTolerance);
            const auto atlas = usesAtlas ? std::make_shared<ob::AtlasStateSpace>(ambient, constraint) : nullptr;
            const ob::StateSpacePtr space =
                atlas ? ob::StateSpacePtr(atlas) : std::make_shared<ob::ProjectedStateSpace>(ambient, constraint);
            ompl::geometric::SimpleSetup setup(std::make_shared<ob::ConstrainedSpaceInformation>(space));

            const detail::spheres::SphereRobot robot = model.carryingLoosely(start);
            const detail::spheres::Obstacles obstacles = model.obstaclesAt(start);
            setup.setStateValidityChecker(
                [&](const ob::State *state)
                {
                    const double *joints = state->as<ob::ConstrainedStateSpace::StateType>()->data();
                    return space->satisfiesBounds(state) &&
                           (usesFcl ? isFreeByFcl(model, start, joints)
                                    : detail::spheres::isFree(robot, obstacles, {joints}));
                });
            ob::ScopedState<> from(space), to(space);
            from->as<ob::ConstrainedStateSpace::StateType>()->copy(start.joints);
            to->as<ob::ConstrainedStateSpace::StateType>()->copy(detail::arm::jointsOf(scenario.robot.goal));
            setup.setStartAndGoalStates(from, to);
            setup.setPlanner(std::make_shared<ompl::geometric::RRTConnect>(setup.getSpaceInformation()));

            const double began = cpuSeconds();
            if (atlas)
            {
                atlas->anchorChart(from.get());
                atlas->anchorChart(to.get());
            }
            const bool solved = setup.solve(afterCpuSeconds(limit)) == ob::PlannerStatus::EXACT_SOLUTION;
            return solved ? std::optional(cpuSeconds() - began) : std::nullopt;
        }

        static bool isFreeByFcl(const detail::arm::Model &model, const detail::arm::Situation &start,
                                const double *joints)
        {
            const KinematicTree &tree = *model.arm.tree;
            std::vector<PlacedSolid> solids;
            for (const Eigen::Isometry3d &pose : tree.partPoses(joints))
                solids.push_back({tree.parts()[solids.size()].placed.solid, pose});
            solids.push_back({model.solidOf(start.held), model.kinematics().forward(joints) * start.poses[start.held]});
            const auto touch = [](const PlacedSolid &a, const PlacedSolid &b)
            {
                const Eigen::Vector3d center =
                    detail::toLocal(b.pose, detail::toWorld(a.pose, a.solid.bounds().center()));
                return b.solid.bounds().exteriorDistance(center) <= a.solid.radius() &&
                       a.solid.collides(a.pose, b.solid, b.pose);
            };
            for (std::size_t i = 0; i < solids.size(); ++i)
                for (const NamedSolid &obstacle : model.scene.obstacles)
                    if ((i == tree.parts().size() || !tree.parts()[i].levers.empty()) &&
                        touch(solids[i], obstacle.placed))
                        return false;
            return std::none_of(tree.selfPairs().begin(), tree.selfPairs().end(),
                                [&](const KinematicTree::Pair &pair)
                                { return touch(solids[pair.first], solids[pair.second]); });
        }

        bool usesAtlas, usesFcl;
    };
}  // namespace ompl_tamp::benchmark
