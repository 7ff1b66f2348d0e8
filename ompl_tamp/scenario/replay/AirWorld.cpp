#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/replay/MobileMargin.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>

namespace ompl_tamp::detail
{
    namespace
    {
        class AirWorld final : public ReplayWorld
        {
        public:
            AirWorld(const Scenario &scenario, const ReplayRules &rules)
              : scenario_(scenario)
              , scene_(sceneOf(scenario))
              , obstacles_(scenario.solids->presentObstacles())
              , forgiven_(rules.forgiven)
              , conventions_(conventionsOf(scenario.robot))
              , trace_(scenario)
              , sphere_(
                    Solid::sphere(shrunkRadius(scenario.robot.model()->description().bodies[0].radius(), forgiven_)))
              , margin_(rules.keepsMargin ? scenario.robot.margin : 0.)
            {
                if (margin_.size() > 0.)
                    excuseTightPlaces();
            }

            bool act(const Trajectory::Action &action, const Row &here, const Row & /*next*/) override
            {
                const TaskTrace::Bound bound = trace_.apply(action);
                if (bound.at && scene_->distanceToRegion(*bound.at, Eigen::Vector3d(here.data())) > forgiven_)
                    throw Fault(symbolic::Atom{action.name, action.args}.toString() + " happens outside " +
                                quote(scenario_.world.regions[*bound.at].name));
                return false;
            }

            double clearance(const Row &state) override
            {
                const Eigen::Vector3d center(state.data());
                double least = UNLIMITED;
                forEachGap(center,
                           [&](double gap, const std::string &name)
                           {
                               if (!(gap > 0.))
                                   throw ContactFault("the robot hits " + name + " at (" + formatNumber(center.x(), 4) +
                                                      ", " + formatNumber(center.y(), 4) + ", " +
                                                      formatNumber(center.z(), 4) + ")");
                               least = std::min(least, margin_.spare(center, gap, [&] { return name; }));
                           });
                return least;
            }

            double travel(const Row &from, const Row &to) const override
            {
                return conventions_.continuousContact
                           ? (Eigen::Vector3d(to.data()) - Eigen::Vector3d(from.data())).norm()
                           : 0.;
            }

            void checkGoal(const Row & /*last*/) override
            {
                trace_.checkGoal();
            }

        private:
            template <typename Visit>
            void forEachGap(const Eigen::Vector3d &center, const Visit &visit) const
            {
                const Eigen::AlignedBox3d &bounds = scene_->solids->bounds;
                visit((center - bounds.min()).cwiseMin(bounds.max() - center).minCoeff() +
                          (conventions_.boundsHoldBodies ? -sphere_.radius() : forgiven_ + margin_.size()),
                      "the edge of the world");
                const Eigen::Isometry3d pose(Eigen::Translation3d{center});
                for (const SolidObstacle &obstacle : obstacles_)
                    for (const PlacedSolid &piece : obstacle.pieces)
                        visit(sphere_.distance(pose, piece.solid, piece.pose), obstacle.label);
            }

            void excuseTightPlaces()
            {
                constexpr double EXCUSED_MARGINS = 4.;  // the way over which a robot may regain its margin
                std::vector<Eigen::Vector3d> places{Eigen::Vector3d(scenario_.robot.start.data())};
                if (!scenario_.robot.goal.empty())
                    places.emplace_back(scenario_.robot.goal.data());
                for (const NamedSolid &region : scene_->solids->regions)
                    places.emplace_back(region.placed.pose.translation());
                for (const Eigen::Vector3d &place : places)
                    forEachGap(place, [&](double gap, const std::string & /*name*/)
                               { margin_.excuseIfTight(place, gap, EXCUSED_MARGINS * margin_.size()); });
            }

            const Scenario &scenario_;
            SceneModelPtr scene_;
            std::vector<SolidObstacle> obstacles_;
            double forgiven_;
            Conventions conventions_;
            TaskTrace trace_;
            Solid sphere_;
            MobileMargin margin_;
        };
    }  // namespace

    std::unique_ptr<ReplayWorld> airWorld(const Scenario &scenario, const ReplayRules &rules)
    {
        return std::make_unique<AirWorld>(scenario, rules);
    }
}  // namespace ompl_tamp::detail
