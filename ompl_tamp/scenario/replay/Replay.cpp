#include <ompl_tamp/scenario/replay/Replay.h>

#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/scenario/replay/TrafficRules.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A motion with more tests than this would seem to hang. */
        constexpr double MOST_TESTS = 1e7;

        class Replay
        {
        public:
            Replay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules)
              : trajectory_(trajectory)
              , parts_(scenario.kind->replayParts(scenario, trajectory, rules))
              , steps_(parts_.steps.get())
            {
                if (!scenario.actionModels.empty())
                    ownActions_.emplace(scenario);
                steps_->checkOutline();
                if (!scenario.world.zones.empty() || !scenario.world.movers.empty())
                    traffic_.emplace(scenario, trajectory, rules.waypoints);
            }

            /** Returns the survival. */
            double run(std::string &place)
            {
                world_ = parts_.makeWorld();
                const Table &states = trajectory_.states;
                for (std::size_t i = 0; i < states.size(); ++i)
                {
                    place = "state " + std::to_string(i) + ": ";
                    const Row &next = states[std::min(i + 1, states.size() - 1)];
                    if (act(i, next) || i + 1 == states.size())
                        continue;
                    const Table along = steps_->follow(i);
                    for (std::size_t k = 1; k < along.size(); ++k)
                        sweep(along[k - 1], along[k]);
                    if (traffic_)
                        traffic_->check(i, along, *steps_, *world_);
                    clearance_ -= world_->travel(along.back(), next);  // the next state may be a little off
                }
                place.clear();
                if (action_ < trajectory_.actions.size())
                    throw Fault("action " + std::to_string(action_) + " is out of order, or past the last state");
                world_->checkGoal(states.back());
                steps_->checkGoal(states.back());
                return world_->survival;
            }

        private:
            /** The actions at one state. Returns whether the last is a jump to `next`. */
            bool act(std::size_t index, const Row &next)
            {
                const Row &here = trajectory_.states[index];
                const std::size_t first = action_;
                bool jumped = false;
                for (; action_ < trajectory_.actions.size() && trajectory_.actions[action_].at == index; ++action_)
                {
                    if (jumped)
                        throw Fault("an action follows a jump before it has landed");
                    if (ownActions_)
                        ownActions_->act(trajectory_.actions[action_], here);
                    jumped = world_->act(trajectory_.actions[action_], here, next);
                }
                if (index == 0 || action_ > first)
                    clearance_ = world_->clearance(jumped ? next : here);
                return jumped;
            }

            /** Conservative advancement: the next test is where the last clearance is used up. */
            void sweep(const Row &from, const Row &to)
            {
                const double travel = world_->travel(from, to), resolution = world_->resolution;
                if (!(travel <= MOST_TESTS * resolution))
                    throw Fault("the step is too long to replay");
                Row between(from.size());
                double done = 0.;
                while (done + std::max(clearance_, resolution) < travel)
                {
                    done += std::max(clearance_, resolution);
                    steps_->interpolate(from, to, done / travel, between);
                    clearance_ = world_->clearance(between);
                }
                clearance_ -= travel - done;
                if (clearance_ <= 0. || travel == 0.)
                    clearance_ = world_->clearance(to);
            }

            const Trajectory &trajectory_;
            ReplayParts parts_;
            ReplaySteps *steps_;
            std::optional<OwnActions> ownActions_;
            std::optional<TrafficRules> traffic_;
            std::unique_ptr<ReplayWorld> world_;
            std::size_t action_{0};
            double clearance_{0.};  ///< what is left of the last one
        };
    }  // namespace

    ReplayVerdict replay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules)
    {
        std::string place;
        try
        {
            if (!scenario.solids->fixtures.empty())
                return {std::nullopt, false, Replay(scenario, withHandleSteps(scenario, trajectory), rules).run(place)};
            return {std::nullopt, false, Replay(scenario, trajectory, rules).run(place)};
        }
        catch (const ContactFault &contact)
        {
            return {place + contact.what(), true};
        }
        catch (const Fault &fault)
        {
            return {place + fault.what()};
        }
    }

    void checkOutline(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules)
    {
        const Replay outlined(scenario, trajectory, rules);
    }
}  // namespace ompl_tamp::detail
