#include <ompl_tamp/planners/uncertainty_roadmap/detail/Trees.h>

#include <ompl_tamp/planners/uncertainty_roadmap/detail/StateIndex.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/detail/JointScan.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** A node halves its step each time that it is blocked, down to this share of the range, and its children
    double theirs. So the trees adapt to passages that are far narrower than the range. Risk halves no step: short edges
    would each pass the limit, and add up to a risky route. */
        constexpr double SHORTEST_SHARE = 1. / 16.;
        /** Among many joints, steps that short would only fill the space about the root. */
        constexpr double SHORTEST_SHARE_OF_JOINTS = 1. / 8.;

        /** Uniform targets give shorter routes, so they are all that an arm's trees get at first. */
        constexpr std::size_t UNIFORM_TARGETS = 1000;

        class RiskTree
        {
        public:
            enum class Growth
            {
                Trapped,
                Advanced,
                Reached
            };

            /** If `inward`, the robot moves towards the roots. */
            RiskTree(const EdgeEvaluator &evaluator, const std::vector<Root> &roots, const double &limit, bool inward)
              : evaluator_(evaluator)
              , index_(evaluator.si)
              , limit_(limit)
              , range_(evaluator.settings.range > 0. ? evaluator.settings.range : evaluator.extent / 10.)
              , inward_(inward)
            {
                // In fewer dimensions, an index soon beats the scan.
                constexpr unsigned leastJoints = 5;
                if (const ompl::base::StateSpace &space = *evaluator.si.getStateSpace();
                    typeid(space) == typeid(JointStateSpace) && space.getDimension() >= leastJoints)
                    scan_.emplace(*space.as<JointStateSpace>()->robot(), space.as<JointStateSpace>()->weights().data());
                for (const Root &root : roots)
                    add({makeState(evaluator.si, root.state), nodes_.size(), 0., range_, root.risk});
            }

            std::size_t size() const
            {
                return nodes_.size();
            }

            const State *newest() const
            {
                return nodes_.back().state.get();
            }

            /** Moves a uniform target to where an arm's tree is likely to get on. */
            void focus(State *target, Random &random) const
            {
                if (!scan_ || !random.chance(STRETCHED_SHARE))
                    return;
                const auto &space = *evaluator_.si.getStateSpace()->as<JointStateSpace>();
                const auto vertex = [&](std::size_t i) { return JointStateSpace::valuesOf(nodes_[i].state.get()); };
                stretch(*space.robot(), size(), vertex, random, target->as<JointStateSpace::StateType>()->values);
                space.enforceBounds(target);
            }

            Growth extend(const State *target)
            {
                return step(scan_ ? scan_->nearest(JointStateSpace::valuesOf(target)) : index_.nearest(target), target);
            }

            bool connect(const State *target)
            {
                Growth growth = extend(target);
                // The count only matters in a space whose interpolation does not bring a state nearer.
                for (int steps = 0; growth == Growth::Advanced && steps < 1000; ++steps)
                    growth = step(nodes_.size() - 1, target);
                return growth == Growth::Reached;
            }

            /** From the newest node to its root. */
            Route branch() const
            {
                Route route;
                for (std::size_t at = nodes_.size() - 1;; at = nodes_[at].parent)
                {
                    route.states.push_back(makeState(evaluator_.si, nodes_[at].state.get()));
                    if (nodes_[at].parent == at)
                        return route;
                    route.risks.push_back(nodes_[at].risk);
                }
            }

        private:
            struct Node
            {
                OwnedState state;
                std::size_t parent;
                double risk;  ///< of the motion to its parent
                double step;  ///< the longest that it takes
                double rootRisk{0.};
            };

            void add(Node node)
            {
                const State *state = nodes_.emplace_back(std::move(node)).state.get();
                scan_ ? scan_->add(JointStateSpace::valuesOf(state)) : index_.add(state);
            }

            Growth step(std::size_t parent, const State *target)
            {
                const ompl::base::SpaceInformation &si = evaluator_.si;
                const State *near = nodes_[parent].state.get();
                OwnedState next = makeState(si, target);
                const double length = nodes_[parent].step;
                const double share = length / (inward_ ? si.distance(target, near) : si.distance(near, target));
                if (share < 1. && inward_)
                    si.getStateSpace()->interpolate(target, near, 1. - share, next.get());
                else if (share < 1.)
                    si.getStateSpace()->interpolate(near, target, share, next.get());
                const auto blocked = [&]
                {
                    nodes_[parent].step =
                        std::max(length / 2., (scan_ ? SHORTEST_SHARE_OF_JOINTS : SHORTEST_SHARE) * range_);
                    return Growth::Trapped;
                };
                if (evaluator_.stateRisk(next.get(), limit_) > limit_)
                    return Growth::Trapped;
                if (!si.satisfiesBounds(next.get()) || !si.isValid(next.get()))
                    return blocked();
                const State *from = inward_ ? next.get() : near, *to = inward_ ? near : next.get();
                const std::optional<double> risk =
                    evaluator_.motionRisk(from, to, EdgeEvaluator::limitAtEnd(limit_, nodes_[parent].rootRisk));
                if (!risk)
                    return Growth::Trapped;
                if (!si.checkMotion(from, to))
                    return blocked();
                add({std::move(next), parent, *risk, std::min(range_, 2. * length)});
                return share < 1. ? Growth::Advanced : Growth::Reached;
            }

            const EdgeEvaluator &evaluator_;
            std::vector<Node> nodes_;
            StateIndex index_;
            std::optional<JointScan> scan_;  ///< in the index's place
            const double &limit_;
            double range_;
            bool inward_;
        };

        /** Both begin at the state where the trees met. */
        Route joinBranches(Route toStart, Route toGoal)
        {
            std::reverse(toStart.states.begin(), toStart.states.end());
            std::reverse(toStart.risks.begin(), toStart.risks.end());
            std::move(toGoal.states.begin() + 1, toGoal.states.end(), std::back_inserter(toStart.states));
            toStart.risks.insert(toStart.risks.end(), toGoal.risks.begin(), toGoal.risks.end());
            return toStart;
        }
    }  // namespace

    std::optional<Route> connectTrees(const EdgeEvaluator &evaluator, const std::vector<Root> &starts,
                                      const std::vector<Root> &goals, double low, double high, std::size_t targets,
                                      const std::function<void(State *)> &draw, Random &random)
    {
        double limit = low;
        RiskTree forward(evaluator, starts, limit, false), backward(evaluator, goals, limit, true);
        const OwnedState target = makeState(evaluator.si);
        for (std::size_t i = 0; i < targets; ++i)
        {
            limit = low < high ? std::min(high, low * std::pow(high / low, 2. * i / targets)) : high;
            const bool fromStart = isStartsTurn(i, forward.size(), backward.size());
            RiskTree &growing = fromStart ? forward : backward, &other = fromStart ? backward : forward;
            draw(target.get());
            if (i >= UNIFORM_TARGETS)
                growing.focus(target.get(), random);
            if (growing.extend(target.get()) != RiskTree::Growth::Trapped && other.connect(growing.newest()))
                return joinBranches(forward.branch(), backward.branch());
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::roadmap
