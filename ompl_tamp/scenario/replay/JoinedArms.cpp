#include <ompl_tamp/scenario/replay/JoinedArms.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/spatial/Relinking.h>
#include <ompl_tamp/scenario/spatial/SharedBody.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Times that are nearer than this, in s, differ only by the rounding of their sums. */
        constexpr double SAME_TIME = 1e-9;

        void append(std::vector<double> &values, const std::vector<double> &more)
        {
            values.insert(values.end(), more.begin(), more.end());
        }

        /** Goes through one robot's trajectory, and stays at its end. */
        class Player
        {
        public:
            explicit Player(const Trajectory &trajectory) : trajectory_(trajectory)
            {
            }

            /** The time of its next state. */
            double next() const
            {
                return isDone() ? UNLIMITED : began_ + trajectory_.durations[step_];
            }

            /** Appends its positions, velocities and accelerations at a time that is no earlier than the last. */
            void appendAt(double time, std::array<std::vector<double>, 3> &joined)
            {
                for (; next() <= time + SAME_TIME; ++step_)
                    began_ = next();
                const std::vector<double> &state = trajectory_.states[step_];
                const std::size_t count = state.size() / 2;
                const std::vector<double> control = isDone() ? std::vector<double>(count) : trajectory_.controls[step_];
                const double elapsed = isDone() ? 0. : time - began_;
                append(joined[0], positionsAfter(state, control, elapsed));
                for (std::size_t i = 0; i < count; ++i)
                    joined[1].push_back(state[count + i] + elapsed * control[i]);
                append(joined[2], control);
            }

        private:
            bool isDone() const
            {
                return step_ == trajectory_.durations.size();
            }

            const Trajectory &trajectory_;
            std::size_t step_{0};
            double began_{0.};
        };
    }  // namespace

    Arm joinedArm(const Scenario &fleet)
    {
        Arm joined;
        joined.maxAcceleration.clear();
        std::vector<KinematicTree::Variable> variables;
        std::vector<KinematicTree::Link> links;
        std::vector<KinematicTree::Pair> excluded, included;
        std::vector<std::pair<const Arm *, bool>> owners;  // of each link, and whether it moves
        for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
        {
            const Arm &arm = fleet.fleet->members[robot].spatial->arm;
            const std::string prefix = robotName(fleet, robot) + "/";
            const std::size_t first = links.size();
            const std::set<KinematicTree::Pair> tested = testedLinks(*arm.tree);
            const std::vector<bool> moves = movingLinks(*arm.tree);
            for (KinematicTree::Link link : arm.tree->links())
            {
                const std::size_t own = links.size() - first;
                for (std::size_t other = 0; other < links.size(); ++other)
                {
                    // Each arm is tested against its own copy of a body that they share.
                    const auto &[owner, otherMoves] = owners[other];
                    const bool isTested = owner == &arm ? tested.count({other - first, own}) > 0
                                                        : (moves[own] && otherMoves) || !shareBody(arm, *owner);
                    (isTested ? included : excluded).emplace_back(other, links.size());
                }
                owners.emplace_back(&arm, moves[own]);
                link.name = prefix + link.name;
                link.joint.variable += variables.size();
                if (link.parent)
                    *link.parent += first;

                links.push_back(std::move(link));
            }
            for (const KinematicTree::Variable &variable : arm.tree->variables())
                variables.emplace_back(variable).name = prefix + variable.name;
            append(joined.maxSpeed, arm.maxSpeed);
            append(joined.maxAcceleration, arm.maxAcceleration);
        }
        joined.tree = std::make_shared<KinematicTree>(std::move(variables), std::move(links), excluded, included);
        return joined;
    }

    Trajectory joinedTrajectory(const Trajectory &fleet)
    {
        std::vector<Player> players(fleet.robots.begin(), fleet.robots.end());
        const std::vector<FleetAction> actions = actionsInOrder(fleet);
        auto action = actions.begin();
        Trajectory joined;
        for (double time = 0.;;)
        {
            std::array<std::vector<double>, 3> values;
            double next = UNLIMITED;
            for (Player &player : players)
            {
                player.appendAt(time, values);
                next = std::min(next, player.next());
            }
            for (; action != actions.end() && action->time <= time + SAME_TIME; ++action)
                joined.actions.push_back({action->action->name, action->action->args, joined.states.size()});
            append(joined.states.emplace_back(values[0]), values[1]);
            if (next == UNLIMITED)
                return joined;
            joined.controls.push_back(values[2]);
            joined.durations.push_back(next - time);
            time = next;
        }
    }

    Table splitState(const std::vector<std::size_t> &counts, const std::vector<double> &state)
    {
        const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
        Table states(counts.size());
        for (std::size_t first = 0; first < state.size(); first += total)
        {
            const double *values = state.data() + first;
            for (std::size_t robot = 0; robot < counts.size(); values += counts[robot++])
                states[robot].insert(states[robot].end(), values, values + counts[robot]);
        }
        return states;
    }
}  // namespace ompl_tamp::detail
