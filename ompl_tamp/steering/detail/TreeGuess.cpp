#include <ompl_tamp/steering/detail/Guesses.h>
#include <ompl_tamp/steering/detail/PointTree.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        // Distances are in shares of each axis's range.

        /** A gap this small is easy to close, and ends the search. */
        constexpr double SMALL_GAP = 0.04, GAP_SPACING = 0.005;

        /** Extensions for each attempt so far, after which the gap that will do grows. The search gives up at this many
           calls of the robot's code for each of them. */
        constexpr unsigned EXTENSIONS_PER_ATTEMPT = 400;
        constexpr std::size_t CALLS_PER_EXTENSION = 400;

        /** Each extension takes the best of this many controls, and lasts for up to this many strides. */
        constexpr int CONTROLS = 4, STRIDES = 6;

        /** The share of the extensions that head for the other tree. */
        constexpr double CONNECT_SHARE = 0.25;

        /** Attempts after this many get no more extensions. */
        constexpr unsigned MOST_GROWING_ATTEMPTS = 8;

        /** Once those extensions are used up, a gap of this many times the small one will do. */
        constexpr double GAP_RELAXATION = 4.;

        /** A stride, the time between two checks, is the robot's time scale divided by this. */
        constexpr double STRIDES_PER_TIME_SCALE = 50.;

        /** An axis is weighed by how far it moves in the time scale, taken to be within these shares of its range. */
        constexpr double LEAST_SPAN_SHARE = 0.25, MOST_SPAN_SHARE = 2.;

        class TreePair
        {
        public:
            TreePair(ChartedSystem &system, const GuessQuery &query, Random &random)
              : system_(system)
              , chart_(system.chart)
              , random_(random)
              , metric_(chart_, weights())
              , trees_{{{metric_, query.start}, {metric_, query.end}}}
              , stride_(std::max(1., std::round(system.survey.timeScale / STRIDES_PER_TIME_SCALE)))
              , thin_(query.obstacles.thin)
              , target_(query.start)
              , ahead_(query.start)
              , displacement_(chart_.axes())
              , trial_(STRIDES, {query.start, 0, Values(system.survey.controlCount()), stride_})
              , best_(trial_)
            {
            }

            /** Extends the smaller tree, and looks for a smaller gap from its new tip. */
            void extend()
            {
                const std::size_t own = trees_[0].nodes.size() <= trees_[1].nodes.size() ? 0 : 1;
                PointTree &tree = trees_[own], &other = trees_[1 - own];
                if (random_.chance(CONNECT_SHARE))
                    target_ = other.nodes[random_.index(other.nodes.size())].point;
                else
                    system_.sample(target_.data());
                std::size_t tip = tree.nearest(target_);
                const int strides = shoot(tree.nodes[tip].point, own == 1);
                if (strides == 0)
                    return;
                for (int i = 0; i < strides && thin_; ++i)
                    if (!metric_.isFree(system_, i == 0 ? tree.nodes[tip].point : best_[i - 1].point, best_[i].point,
                                        UNLIMITED, true))
                        return;

                // Only the tip is searched from. The points on the way are kept for the guess.
                tip = tree.add({best_[strides - 1].point, tip, best_[0].control, strides * stride_});
                const std::size_t nearest = other.nearest(tree.nodes[tip].point);
                const Values &a = tree.nodes[tip].point, &b = other.nodes[nearest].point;
                if (const double apart = metric_.distance(a, b);
                    apart < gap && metric_.isFree(system_, a, b, GAP_SPACING, thin_))
                {
                    gap = apart;
                    ends_[own] = tip;
                    ends_[1 - own] = nearest;
                }
            }

            Transcription join()
            {
                const auto &forwards = trees_[0].nodes, &backwards = trees_[1].nodes;
                std::vector<std::size_t> branch;
                for (std::size_t node = ends_[0]; node != 0; node = forwards[node].parent)
                    branch.push_back(node);
                Transcription guess;
                for (auto node = branch.rbegin(); node != branch.rend(); ++node)
                    addEdge(guess, forwards[forwards[*node].parent].point, forwards[*node]);
                const Values &control = ends_[0] != 0 ? forwards[ends_[0]].control : backwards[ends_[1]].control;
                guess.push_back({forwards[ends_[0]].point, control, 1. + 2. * gap * system_.survey.timeScale});
                for (std::size_t node = ends_[1]; node != 0; node = backwards[node].parent)
                    addEdge(guess, backwards[node].point, backwards[node]);
                guess.push_back({backwards[0].point, {}, 0.});
                return guess;
            }

            double gap{UNLIMITED};

        private:
            Values weights() const
            {
                const Survey &survey = system_.survey;
                Values weights(chart_.axes());
                for (std::size_t axis = 0; axis < weights.size(); ++axis)
                    weights[axis] =
                        1. / std::clamp(survey.rates[axis] * survey.timeScale, LEAST_SPAN_SHARE * survey.ranges[axis],
                                        MOST_SPAN_SHARE * survey.ranges[axis]);
                return weights;
            }

            void addEdge(Transcription &guess, Values point, const PointTree::Node &edge)
            {
                for (int i = 0; i < std::lround(edge.holds / stride_); ++i)
                {
                    guess.push_back({point, edge.control, stride_});
                    system_.roll(point.data(), edge.control.data(), stride_, point.data());
                }
            }

            /** One stride back in time, by two fixed-point steps on the forward dynamics. */
            void stepBack(const Values &from, const Values &control, Values &to)
            {
                to = from;
                for (int i = 0; i < 2; ++i)
                {
                    system_.roll(to.data(), control.data(), stride_, ahead_.data());
                    chart_.minus(from.data(), ahead_.data(), displacement_.data());
                    chart_.plus(to.data(), displacement_.data(), 1., to.data());
                }
            }

            bool isInBounds(const Values &point) const
            {
                for (std::size_t i = 0; i < chart_.low.size(); ++i)
                    if (!(point[i] >= chart_.low[i] && point[i] <= chart_.high[i]))
                        return false;
                return true;
            }

            /** Leaves in `best_` the valid strides of the control that ends nearest to the target, and counts them. */
            int shoot(const Values &from, bool backwards)
            {
                double least = UNLIMITED;
                int count = 0;
                for (int i = 0; i < CONTROLS; ++i)
                {
                    Values &control = trial_[0].control;
                    system_.sampleControl(control.data(), random_);
                    const int wanted = 2 + static_cast<int>(random_.index(STRIDES - 1));
                    int taken = 0;
                    for (; taken < wanted; ++taken)
                    {
                        const Values &here = taken == 0 ? from : trial_[taken - 1].point;
                        Values &next = trial_[taken].point;
                        if (backwards)
                            stepBack(here, control, next);
                        else
                            system_.roll(here.data(), control.data(), stride_, next.data());
                        if (!isInBounds(next) || !system_.isValid(next.data()))
                            break;
                    }
                    // A tip that is about to crash is a dead end.
                    taken -= taken < wanted ? 1 : 0;
                    if (const double apart = taken > 0 ? metric_.distance(trial_[taken - 1].point, target_) : UNLIMITED;
                        apart < least)
                    {
                        least = apart;
                        count = taken;
                        trial_.swap(best_);
                    }
                }
                return count;
            }

            ChartedSystem &system_;
            const Chart &chart_;
            Random &random_;
            Metric metric_;
            std::array<PointTree, 2> trees_;
            std::array<std::size_t, 2> ends_{};
            double stride_;  ///< in holds, between two checks
            bool thin_;
            Values target_, ahead_, displacement_;
            std::vector<PointTree::Node> trial_, best_;
        };
    }  // namespace

    std::optional<Transcription> guessFromTrees(ChartedSystem &system, const GuessQuery &query, Random &random)
    {
        TreePair trees(system, query, random);
        const unsigned enough = EXTENSIONS_PER_ATTEMPT * std::min(1 + query.attempt, MOST_GROWING_ATTEMPTS);
        const auto isGoodEnough = [&](unsigned extensions)
        { return trees.gap < SMALL_GAP * (extensions < enough ? 1. : GAP_RELAXATION * extensions / enough); };
        for (unsigned i = 0; system.work < CALLS_PER_EXTENSION * enough && !isGoodEnough(i); ++i)
            trees.extend();
        return trees.gap < UNLIMITED ? std::optional(trees.join()) : std::nullopt;
    }
}  // namespace ompl_tamp::detail::steering
