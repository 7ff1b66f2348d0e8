// Paths from UncertaintyRoadmap and OMPL's geometric planners.
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A path has no timing, so each command lasts this long and asks for this speed, in metres or radians. */
        constexpr double WAYPOINT_PERIOD = 0.1, WAYPOINT_SPEED = 0.5,
                         WAYPOINT_STRIDE = WAYPOINT_SPEED * WAYPOINT_PERIOD;

        /** A waypoint is passed within this distance, and a robot this far from its edge is off its course. */
        constexpr double AT_WAYPOINT = 5e-3, OFF_THE_EDGE = 0.25;

        /** A robot has stalled if it has come no nearer to its waypoint for this many seconds. */
        constexpr double WAYPOINT_PATIENCE = 10.;

        struct PreparedWaypoints : PreparedPlan
        {
            PreparedWaypoints(const Scenario &given, const Result &result)
              : PreparedPlan(given, result), robot(RoadmapWorld(*scenario, false).robot)
            {
                for (const std::vector<double> &state : plan.states)
                    if (state.size() != robot->variables().size() ||
                        !std::isfinite(std::accumulate(state.begin(), state.end(), 0.)))
                        throw Error("the plan does not fit the scenario: each state needs " +
                                    std::to_string(robot->variables().size()) + " finite values");
            }

            std::unique_ptr<Follower> follow(const PlanExecutorSettings &settings) const override;

            bool givesControls() const override
            {
                return false;
            }

            KinematicTreePtr robot;
            ZoneIndex zones{scenario->world.zones};
        };

        /** Aims at a point a little further along the current edge than the robot is. */
        class WaypointFollower : public Follower
        {
        public:
            explicit WaypointFollower(const PreparedWaypoints &prepared)
              : prepared_(prepared), waypoints_(prepared.plan.states)
            {
            }

            std::optional<std::string> step(const std::vector<double> &state, WorldState & /*world*/,
                                            Command &command) override
            {
                for (; next_ < waypoints_.size() && hasPassed(difference(state, waypoints_[next_]).norm()); ++next_)
                    nearest_ = UNLIMITED;
                command.kind = next_ < waypoints_.size() ? Command::Kind::Control : Command::Kind::Reached;
                if (next_ == waypoints_.size())
                    return std::nullopt;

                const Eigen::VectorXd edge = difference(waypoints_[next_ > 0 ? next_ - 1 : 0], waypoints_[next_]);
                const Eigen::VectorXd left = difference(state, waypoints_[next_]), along = edge.normalized();
                const double ahead = std::clamp(left.dot(along), 0., edge.norm());
                if ((left - ahead * along).norm() > OFF_THE_EDGE)
                    return "the robot is far off its course";
                stalled_ = left.norm() < nearest_ ? 0. : stalled_ + WAYPOINT_PERIOD;
                nearest_ = std::min(nearest_, left.norm());
                if (stalled_ > WAYPOINT_PATIENCE)
                    return "the robot comes no nearer to waypoint " + std::to_string(next_);
                // The strides are even, so that the last is never too short to tell from the waypoint.
                const double strides = std::max(1., std::ceil(ahead / WAYPOINT_STRIDE - 1e-9));
                Eigen::VectorXd move = left - ahead * (1. - 1. / strides) * along;
                move *= std::min(1., WAYPOINT_STRIDE / move.norm() + 1e-9);
                command.duration = WAYPOINT_PERIOD;
                if (!prepared_.zones.empty())
                    command.duration = std::max(
                        WAYPOINT_PERIOD,
                        move.head<2>().norm() / prepared_.zones.speedLimit({state[0], state[1]}, WAYPOINT_STRIDE));
                move /= command.duration;
                command.control.assign(move.begin(), move.end());
                return std::nullopt;
            }

            std::unique_ptr<Follower> fork() const override
            {
                return std::make_unique<WaypointFollower>(*this);
            }

            /** Only what is new counts, since the plan has taken its chances with all else. */
            std::optional<std::string> findObstruction(const std::vector<double> &state,
                                                       const WorldState &world) const override
            {
                const auto planned = RoadmapWorld(*prepared_.scenario, false).listed;
                std::vector<SolidObstacle> news;
                for (const auto &sighting : RoadmapWorld(world.remainder(state), false).listed)
                {
                    const auto isSame = [bounds = sighting.obstacle.bounds()](const auto &known)
                    { return known.probability > 0. && known.obstacle.bounds().isApprox(bounds); };
                    if (sighting.probability > 0. && std::none_of(planned.begin(), planned.end(), isSame))
                        news.push_back(sighting.obstacle);
                }
                const CollisionScene scene(prepared_.robot, news);
                for (std::size_t i = next_; i < waypoints_.size(); ++i)
                    if (!scene.isFree((i == next_ ? state : waypoints_[i - 1]).data(), waypoints_[i].data()))
                        return "the way to waypoint " + std::to_string(i) + " is blocked";
                return std::nullopt;
            }

        private:
            /** What a last stride does not take away is noise, which only the goal is worth waiting out for. */
            bool hasPassed(double distance) const
            {
                return distance <= AT_WAYPOINT ||
                       (next_ + 1 < waypoints_.size() && distance <= WAYPOINT_STRIDE && nearest_ <= WAYPOINT_STRIDE);
            }

            Eigen::VectorXd difference(const std::vector<double> &from, const std::vector<double> &to) const
            {
                Eigen::VectorXd change(from.size());
                for (std::size_t k = 0; k < from.size(); ++k)
                    change[static_cast<Eigen::Index>(k)] = prepared_.robot->change(k, from[k], to[k]);
                return change;
            }

            const PreparedWaypoints &prepared_;
            const Table &waypoints_;
            std::size_t next_{0};
            double nearest_{UNLIMITED};  ///< that the robot has been to that waypoint
            double stalled_{0.};         ///< the seconds since then
        };

        std::unique_ptr<Follower> PreparedWaypoints::follow(const PlanExecutorSettings & /*settings*/) const
        {
            return std::make_unique<WaypointFollower>(*this);
        }
    }  // namespace

    PreparedPlanPtr prepareWaypoints(const Scenario &scenario, const Result &plan)
    {
        return std::make_shared<PreparedWaypoints>(scenario, plan);
    }
}  // namespace ompl_tamp::detail
