#include <ompl_tamp/scenario/task/AirMargin.h>

#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The metres of margin that are gained with each metre from a tight place. */
        constexpr double AIR_TAPER = 0.25;

        class BallWithMargin final : public CollisionWorld
        {
        public:
            BallWithMargin(const Scenario &scenario, CollisionWorldPtr world)
              : world_(std::move(world)), margin_(scenario.robot.margin + scenario.margin.value_or(0.))
            {
                const RobotSpec &robot = scenario.robot;
                noteIfTight(Eigen::Vector3d(robot.start.data()), robot.margin);
                if (!robot.goal.empty())
                    noteIfTight(Eigen::Vector3d(robot.goal.data()), robot.margin);
                for (const NamedSolid &region : scenario.solids->regions)
                    noteIfTight(region.placed.pose.translation(), robot.margin);
            }

            double clearance(const double *state, double cap) const override
            {
                const double margin = marginAt(state);
                return world_->clearance(state, cap + margin) - margin;
            }

            Proximity nearest(const double *state, double cap) const override
            {
                const double margin = marginAt(state);
                Proximity proximity = world_->nearest(state, cap + margin);
                proximity.gap -= margin;
                return proximity;
            }

            bool isFree(const double *from, const double *to) const override
            {
                const Eigen::Vector3d start(from), move = Eigen::Vector3d(to) - start;
                const double travel = (1. + AIR_TAPER) * move.norm(), cap = travel + FINEST_TRAVEL;
                const auto clearanceAt = [&](double share, double /*enough*/)
                { return clearance(Eigen::Vector3d(start + share * move).data(), cap); };
                return travel < UNLIMITED &&
                       isFreeBetween({0., clearance(from, cap)}, {1., clearance(to, cap)}, travel, clearanceAt);
            }

        private:
            /** The room for errors gives way before the `required` margin does. */
            void noteIfTight(const Eigen::Vector3d &place, double required)
            {
                const double room = std::max(world_->clearance(place.data(), margin_ / ROOM_SHARE), 0.);
                const double kept = room > required + FINEST_TRAVEL ? required : 0.;
                if (const double margin = kept + ROOM_SHARE * (room - kept); margin < margin_)
                    places_.emplace_back(place, margin);
            }

            double marginAt(const double *state) const
            {
                double least = margin_;
                for (const auto &[place, margin] : places_)
                    least = std::min(least, margin + AIR_TAPER * (Eigen::Vector3d(state) - place).norm());
                return least;
            }

            CollisionWorldPtr world_;
            double margin_;
            std::vector<std::pair<Eigen::Vector3d, double>> places_;
        };
    }  // namespace

    CollisionWorldPtr airWorldWithMargin(const Scenario &scenario)
    {
        CollisionWorldPtr world = scenario.solids->collisionsOfBall(
            scenario.robot.model()->description().bodies[0].radius(), !conventionsOf(scenario.robot).boundsHoldBodies);
        if (scenario.robot.margin + scenario.margin.value_or(0.) == 0.)
            return world;
        return std::make_shared<BallWithMargin>(scenario, std::move(world));
    }
}  // namespace ompl_tamp::detail
