#include <ompl_tamp/planners/feedback/detail/NodeSampler.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/core/detail/Seeding.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** A sample for a failing leg falls within this many neighbourhoods of it. */
        constexpr Interval NEAR_FAILURE{1., 5.};

        /** This share of the samples climb away from hazards. The rest stay, so that every free state can still become
         * a node. */
        constexpr double CLIMBING_SHARE = 0.9;

        /** The number of tries in a climb away from hazards. */
        constexpr int CLIMBING_TRIES = 12;
        /** Each try has this share of the previous stride. */
        constexpr double STRIDE_DECAY = 0.9;
        /** A climb ends with this many scatters of room, beyond which contact is too rare to matter. */
        constexpr double AMPLE_SCATTERS = 4.;

        /** A robot without noise still cuts corners, by this share of the neighbourhood. */
        constexpr double CORNER_CUTTING = 0.4;

        /** The search for neighbours outside the neighbourhood gives up at this many times the number that it wants. */
        constexpr std::size_t MOST_NEIGHBOUR_RATIO = 16;

        /** The guess of an edge measures its clearance at no more places than this. */
        constexpr double MOST_GUESS_PARTS = 500.;

        /** A controlled robot's excursions have an exponential tail, which falls at this rate for each scatter. */
        constexpr double EXCURSION_RATE = 3.2;

        /** The guess must be optimistic, and more so with each round, or a good edge might never be simulated. In the
         * first round it puts no more than half this down to tightness. */
        constexpr double GUESSED_RISK = 0.06;

        /** A guessed edge takes this many times the controller's ideal duration. */
        constexpr double GUESSED_SLOWNESS = 1.3;
        /** The guess counts as this many rollouts. */
        constexpr double GUESS_WORTH = 16.;

        /** The rollouts that an edge gets first. */
        constexpr std::size_t FIRST_ROLLOUTS = 32;
        /** It gets no more if its risk is then under this share of what is allowed. */
        constexpr double NEGLIGIBLE_RISK_SHARE = 0.01;
        /** Without noise only the entry differs between rollouts, so this many are enough. */
        constexpr unsigned NOISELESS_ROLLOUTS = 4;

        /** After this many redundant samples in a row, the spacing of nodes shrinks. */
        constexpr unsigned CROWDED_SAMPLES = 8;
        /** The factor by which it shrinks. */
        constexpr double SPACING_DECAY = 0.9;

        /** Moves nodes away from hazards, spaces them out, adds more where the best plan fails, guesses an edge's risk
            from the straight line, and stops simulating an edge once it is plainly safe or plainly bad. */
        class ClearanceSampler : public NodeSampler
        {
        public:
            ClearanceSampler(FeedbackContext &context, const FeedbackGraph &graph)
              : NodeSampler(context, graph), here_(makeState(*context.si)), there_(makeState(*context.si))
            {
            }

            void draw(ob::State *state) override
            {
                Random &random = context_.random;
                if (!watched_ || random.chance(0.5))
                    return NodeSampler::draw(state);
                const auto chosen =
                    std::lower_bound(losses_.begin(), losses_.end() - 1, random.uniform(0., losses_.back()));
                const Leg &leg = watched_->getLegs()[chosen - losses_.begin()];
                context_.si->getStateSpace()->interpolate(leg.from, leg.to, random.uniform(), here_.get());
                sampler_->sampleUniformNear(state, here_.get(), NEAR_FAILURE.draw(random) * context_.neighbourhood);
            }

            bool place(ob::State *state) override
            {
                context_.model.controller->settle(state);
                const double room = climb(state, context_.random.chance(CLIMBING_SHARE) ? CLIMBING_TRIES : 0);
                return context_.isFree(state) && !isRedundant(state, room);
            }

            std::vector<NodeId> neighbours(const ob::State *state, std::size_t count) const override
            {
                // A leg shorter than the neighbourhood is over before it begins.
                std::vector<NodeId> found;
                for (std::size_t asked = count; found.size() < count && asked <= MOST_NEIGHBOUR_RATIO * count;
                     asked *= 2)
                {
                    found = graph_.nearest(state, asked);
                    const auto isClose = [&](NodeId id)
                    { return context_.distance(state, graph_.state(id)) <= context_.neighbourhood; };
                    found.erase(found.begin(), std::partition_point(found.begin(), found.end(), isClose));
                }
                found.resize(std::min(found.size(), count));
                return found;
            }

            std::optional<FeedbackEdge> guess(const ob::State *from, const ob::State *to) override
            {
                const OccupancyModel &occupancy = *context_.model.occupancy;
                const int parts = static_cast<int>(std::clamp(context_.distance(from, to) / context_.neighbourhood, 0.,
                                                              MOST_GUESS_PARTS)) +
                                  1;
                exposure_.clear();
                occupancy.sweep(from, from, exposure_);
                const double atStart = exposure_.survival();
                double tightness = 0.;
                context_.si->copyState(here_.get(), from);
                for (int i = 1; i <= parts; ++i, here_.swap(there_))
                {
                    if (i % 8 == 1)
                        context_.poll();
                    context_.si->getStateSpace()->interpolate(from, to, 1. * i / parts, there_.get());
                    occupancy.sweep(here_.get(), there_.get(), exposure_);
                    if (exposure_.survival() <= 1e-3 * atStart)
                        return std::nullopt;
                    tightness +=
                        2. * std::exp(-EXCURSION_RATE * std::max(occupancy.clearance(there_.get()), 0.) / scatter());
                }
                const double most = GUESSED_RISK / (2. + context_.round), risk = most * tightness / (most + tightness);
                const double seconds =
                    GUESSED_SLOWNESS * context_.model.controller->duration({from, to, context_.neighbourhood, false});
                return FeedbackEdge{0, false, exposure_.survival() / atStart * (1. - risk), seconds, GUESS_WORTH};
            }

            std::size_t rolloutsFor(const FeedbackEdge &edge, std::size_t spent) const override
            {
                const std::size_t left = NodeSampler::rolloutsFor(edge, spent);
                if (spent == 0)
                    return std::min(left, FIRST_ROLLOUTS);
                const double risk = 1. - edge.success, allowed = 1. - context_.settings.minSuccess;
                const bool safe = risk < NEGLIGIBLE_RISK_SHARE * allowed;
                const bool bad = risk - 2. * std::sqrt(risk * edge.success / edge.weight) > allowed;
                return safe || bad ? 0 : left;
            }

            void focusOn(const FeedbackPolicyPtr &policy, const Outcome &outcome) override
            {
                watched_ = policy;
                losses_.clear();
                double sum = 0.;
                for (const Tally &leg : outcome.legs)
                    losses_.push_back(sum += (leg.begun - leg.succeeded) / outcome.whole.begun + 1e-3);
            }

        private:
            /** The length by which clearance is judged. */
            double scatter() const
            {
                return std::max(context_.spread, CORNER_CUTTING * context_.neighbourhood);
            }

            double climb(ob::State *state, int tries)
            {
                double room = context_.model.occupancy->clearance(state), stride = 2. * scatter();
                for (; tries > 0 && room < AMPLE_SCATTERS * scatter(); --tries, stride *= STRIDE_DECAY)
                {
                    sampler_->sampleUniformNear(here_.get(), state, stride);
                    context_.model.controller->settle(here_.get());
                    if (const double more = context_.model.occupancy->clearance(here_.get()); more > room)
                    {
                        room = more;
                        context_.si->copyState(state, here_.get());
                    }
                }
                return room;
            }

            /** Whether a landmark close by has as much room. "Close" shrinks whenever the space seems full. */
            bool isRedundant(const ob::State *state, double room)
            {
                const std::vector<NodeId> nearest = graph_.nearest(state, 1);
                if (nearest.empty())
                    return false;
                const ob::State *other = graph_.state(nearest.front());
                const bool redundant =
                    context_.distance(state, other) < spacing_ * context_.neighbourhood &&
                    context_.model.occupancy->clearance(other) >= std::min(room, AMPLE_SCATTERS * scatter());
                refused_ = redundant ? refused_ + 1 : 0;
                if ((refused_ + 1) % CROWDED_SAMPLES == 0)
                    spacing_ *= SPACING_DECAY;
                return redundant;
            }

            OwnedState here_, there_;
            Exposure exposure_;
            FeedbackPolicyPtr watched_;
            std::vector<double> losses_;  ///< summed over the legs of `watched_`
            double spacing_{3.};
            unsigned refused_{0};
        };
    }  // namespace

    std::unique_ptr<NodeSampler> NodeSampler::create(FeedbackContext &context, const FeedbackGraph &graph)
    {
        if (!context.variant.seeksClearance)
            return std::make_unique<NodeSampler>(context, graph);
        return std::make_unique<ClearanceSampler>(context, graph);
    }

    NodeSampler::NodeSampler(FeedbackContext &context, const FeedbackGraph &graph)
      : context_(context), graph_(graph), sampler_(context.si->allocStateSampler())
    {
        reseed(*sampler_, context.random);
    }

    void NodeSampler::draw(ob::State *state)
    {
        sampler_->sampleUniform(state);
    }

    bool NodeSampler::place(ob::State *state)
    {
        context_.model.controller->settle(state);
        return context_.isFree(state);
    }

    std::vector<NodeId> NodeSampler::neighbours(const ob::State *state, std::size_t count) const
    {
        return graph_.nearest(state, count);
    }

    std::optional<FeedbackEdge> NodeSampler::guess(const ob::State * /*from*/, const ob::State * /*to*/)
    {
        return FeedbackEdge{};
    }

    std::size_t NodeSampler::rolloutsFor(const FeedbackEdge & /*edge*/, std::size_t spent) const
    {
        const unsigned asked = context_.settings.rollouts;
        return (context_.model.propagator->isDeterministic() ? std::min(asked, NOISELESS_ROLLOUTS) : asked) - spent;
    }

    void NodeSampler::focusOn(const FeedbackPolicyPtr & /*policy*/, const Outcome & /*outcome*/)
    {
    }
}  // namespace ompl_tamp::detail
