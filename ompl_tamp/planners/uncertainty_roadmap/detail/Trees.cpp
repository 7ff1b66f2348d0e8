#include <ompl_tamp/planners/uncertainty_roadmap/detail/Trees.h>

#include <ompl_tamp/core/detail/RrtConnect.h>
#include <ompl_tamp/planners/uncertainty_roadmap/detail/StateIndex.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/detail/JointScan.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

namespace ompl_tamp::detail::roadmap
{
    namespace
    {
        /** The shortest step, as a share of the range. Among many joints, steps as short as the first would only fill
            the space about the root. */
        constexpr double SHORTEST_SHARE = 1. / 16., SHORTEST_SHARE_OF_JOINTS = 1. / 8.;

        /** Uniform targets give shorter routes, so they are all that an arm's trees get at first. */
        constexpr std::size_t UNIFORM_TARGETS = 1000;

        /** Null unless a scan finds neighbours sooner than an index, as it does in this many dimensions. */
        const JointStateSpace *manyJoints(const EdgeEvaluator &evaluator)
        {
            constexpr unsigned LEAST_JOINTS = 5;
            const JointStateSpace *joints = evaluator.joints;
            return joints != nullptr && joints->getDimension() >= LEAST_JOINTS ? joints : nullptr;
        }

        /** The planner's space, for a ConnectTree whose motions have no more than a given risk. */
        class RiskSpace
        {
        public:
            struct Point
            {
                OwnedState state;
                double risk{0.};  ///< of the motion to its parent
                double rootRisk{0.};
            };

            /** If `inward`, the robot moves towards the roots. */
            RiskSpace(const EdgeEvaluator &evaluator, const double &limit, bool inward)
              : evaluator_(evaluator), index_(evaluator.si), limit_(limit), inward_(inward)
            {
                if (const JointStateSpace *joints = manyJoints(evaluator))
                    scan_ = std::make_unique<JointScan>(*joints->robot(), joints->weights().data());
            }

            void index(const Point &point)
            {
                scan_ ? scan_->add(JointStateSpace::valuesOf(point.state.get())) : index_.add(point.state.get());
            }

            std::size_t nearest(const Point &target)
            {
                const State *state = target.state.get();
                return scan_ ? scan_->nearest(JointStateSpace::valuesOf(state)) : index_.nearest(state);
            }

            /** Risk shortens no step: short edges would each pass the limit, and add up to a risky route. */
            Growth step(const Point &parent, const Point &target, double length, Point &next) const
            {
                const ompl::base::SpaceInformation &si = evaluator_.si;
                const State *near = parent.state.get(), *far = target.state.get();
                next.state = makeState(si, far);
                State *state = next.state.get();
                const double share = length / (inward_ ? si.distance(far, near) : si.distance(near, far));
                if (share < 1. && inward_)
                    si.getStateSpace()->interpolate(far, near, 1. - share, state);
                else if (share < 1.)
                    si.getStateSpace()->interpolate(near, far, share, state);

                if (evaluator_.stateRisk(state, limit_) > limit_)
                    return Growth::Refused;
                if (!si.satisfiesBounds(state) || !si.isValid(state))
                    return Growth::Blocked;
                const State *from = inward_ ? state : near, *to = inward_ ? near : state;
                const std::optional<double> risk =
                    evaluator_.motionRisk(from, to, EdgeEvaluator::limitAtEnd(limit_, parent.rootRisk));
                if (!risk)
                    return Growth::Refused;
                if (!si.checkMotion(from, to))
                    return Growth::Blocked;
                next.risk = *risk;
                return share < 1. ? Growth::Advanced : Growth::Reached;
            }

        private:
            const EdgeEvaluator &evaluator_;
            StateIndex index_;
            std::unique_ptr<JointScan> scan_;  ///< in the index's place
            const double &limit_;
            bool inward_;
        };

        using RiskTree = ConnectTree<RiskSpace>;

        RiskTree plantRoots(const EdgeEvaluator &evaluator, const std::vector<Root> &roots, const double &limit,
                            bool inward)
        {
            const double range = evaluator.settings.range > 0. ? evaluator.settings.range : evaluator.extent / 10.;
            const double share = manyJoints(evaluator) != nullptr ? SHORTEST_SHARE_OF_JOINTS : SHORTEST_SHARE;
            RiskTree tree(RiskSpace(evaluator, limit, inward), {share * range, range});
            for (const Root &root : roots)
                tree.add({makeState(evaluator.si, root.state), 0., root.risk}, tree.size(), range);
            return tree;
        }

        /** From the newest vertex to its root. */
        Route routeToRoot(const ompl::base::SpaceInformation &si, const RiskTree &tree)
        {
            Route route;
            for (const std::size_t vertex : tree.branch())
            {
                route.states.push_back(makeState(si, tree[vertex].state.get()));
                route.risks.push_back(tree[vertex].risk);
            }
            route.risks.pop_back();
            return route;
        }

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
        RiskTree forward = plantRoots(evaluator, starts, limit, false),
                 backward = plantRoots(evaluator, goals, limit, true);
        const RiskSpace::Point target{makeState(evaluator.si)};
        const JointStateSpace *joints = manyJoints(evaluator);
        const auto drawTarget = [&](std::size_t turn, const RiskTree &growing) -> const RiskSpace::Point *
        {
            if (turn == targets)
                return nullptr;
            limit = low < high ? std::min(high, low * std::pow(high / low, 2. * turn / targets)) : high;
            State *state = target.state.get();
            draw(state);
            if (turn >= UNIFORM_TARGETS && joints != nullptr && random.chance(STRETCHED_SHARE))
            {
                const auto vertex = [&](std::size_t i) { return JointStateSpace::valuesOf(growing[i].state.get()); };
                stretch(*joints->robot(), growing.size(), vertex, random,
                        state->as<JointStateSpace::StateType>()->values);
                joints->enforceBounds(state);
            }
            return &target;
        };
        if (!growTogether(forward, backward, drawTarget))
            return std::nullopt;
        return joinBranches(routeToRoot(evaluator.si, forward), routeToRoot(evaluator.si, backward));
    }
}  // namespace ompl_tamp::detail::roadmap
