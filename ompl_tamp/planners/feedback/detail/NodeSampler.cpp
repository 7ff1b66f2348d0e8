#include <ompl_tamp/planners/feedback/detail/NodeSampler.h>

#include <ompl_tamp/core/detail/Seeding.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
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
                sampler_->sampleUniformNear(state, here_.get(), random.uniform(1., 5.) * context_.neighbourhood);
            }

            bool place(ob::State *state) override
            {
                context_.model.controller->settle(state);
                // Some samples stay where they fell, so that every free state can still become a node.
                const double room = climb(state, context_.random.chance(0.9) ? 12 : 0);
                return context_.isFree(state) && !isRedundant(state, room);
            }

            std::vector<NodeId> neighbours(const ob::State *state, std::size_t count) const override
            {
                // A leg shorter than the neighbourhood is over before it begins.
                std::vector<NodeId> found;
                for (std::size_t asked = count; found.size() < count && asked <= 16 * count; asked *= 2)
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
                const int parts =
                    static_cast<int>(std::clamp(context_.distance(from, to) / context_.neighbourhood, 0., 500.)) + 1;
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
                    // A controlled robot's excursions have an exponential tail.
                    tightness += 2. * std::exp(-3.2 * std::max(occupancy.clearance(there_.get()), 0.) / scatter());
                }
                // The guess must err towards hope, ever more so, or a good edge might never be simulated.
                const double most = 0.06 / (2. + context_.round), risk = most * tightness / (most + tightness);
                const double seconds =
                    1.3 * context_.model.controller->duration({from, to, context_.neighbourhood, false});
                return FeedbackEdge{0, false, exposure_.survival() / atStart * (1. - risk), seconds, 16.};
            }

            std::size_t rolloutsFor(const FeedbackEdge &edge, std::size_t spent) const override
            {
                const std::size_t left = NodeSampler::rolloutsFor(edge, spent);
                if (spent == 0)
                    return std::min<std::size_t>(left, 32);
                const double risk = 1. - edge.success, allowed = 1. - context_.settings.minSuccess;
                const bool safe = risk < 0.01 * allowed;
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
            /** The length by which clearance is judged. A robot without noise still cuts corners. */
            double scatter() const
            {
                return std::max(context_.spread, 0.4 * context_.neighbourhood);
            }

            double climb(ob::State *state, int tries)
            {
                double room = context_.model.occupancy->clearance(state), stride = 2. * scatter();
                for (; tries > 0 && room < 4. * scatter(); --tries, stride *= 0.9)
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
                const bool redundant = context_.distance(state, other) < spacing_ * context_.neighbourhood &&
                                       context_.model.occupancy->clearance(other) >= std::min(room, 4. * scatter());
                refused_ = redundant ? refused_ + 1 : 0;
                if (refused_ % 8 == 7)
                    spacing_ *= 0.9;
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
        // Without noise, only the entry differs from one rollout to the next.
        const unsigned asked = context_.settings.rollouts;
        return (context_.model.propagator->isDeterministic() ? std::min(asked, 4U) : asked) - spent;
    }

    void NodeSampler::focusOn(const FeedbackPolicyPtr & /*policy*/, const Outcome & /*outcome*/)
    {
    }
}  // namespace ompl_tamp::detail
