#include <ompl_tamp/planners/smap/detail/RandomSteerer.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/planners/smap/detail/ControlRules.h>
#include <ompl_tamp/planners/smap/detail/VertexIndex.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Without targets, this many draws are made for each extension; with some, as many times fewer. */
        constexpr unsigned TARGET_DRAWS = 4;

        /** The share of the usual random controls that follow a generator: enough to get past what it cannot. */
        constexpr double RANDOM_AFTER_GENERATOR = 0.25;

        /** Shooting draws its first controls afresh, and then perturbs the best by these shares of their range. */
        constexpr unsigned FRESH_TRIALS = 2;
        constexpr Interval PERTURBATION{0.03, 0.5};

        /** How often each way to select a vertex is used by default; the rest are as in RRT, which spreads fastest. */
        constexpr double TARGET_SHARE = 0.08, SPARSE_SHARE = 0.22, RECENT_SHARE = 0.15;

        /** The share of the pulls towards a target that search for a few controls in a row, and with how many trials.
           One control seldom hits a small target. */
        constexpr double SHOOTING_SHARE = 0.3;
        constexpr unsigned SHOOTING_SEGMENTS = 3, SHOOTING_TRIALS = 40;

        /** Any other pull takes the best of one control and this many more. */
        constexpr unsigned EXTRA_CONTROLS = 2;
    }  // namespace

    void ExploringSteerer::explore(Attempt &attempt, unsigned count, bool fromEntry)
    {
        Random &random = context_.random;
        Group &group = attempt.group;
        const Move move = attempt.move;
        targets_.focus(group, move, tree_[group.members[random.index(group.members.size())]].state.get());
        targets_.gather(targets_.targets().empty() ? TARGET_DRAWS * count : count / TARGET_DRAWS);

        const auto done = [&]
        { return grower_.solution || context_.stop() || (attempt.outcome.arrived && context_.variant.focuses); };
        for (unsigned i = 0; i < count && !done() && (i == 0 || tree_.size() <= context_.settings.maxVertices); ++i)
        {
            // The paper extends the vertices that have already got through, too.
            Group *beyond =
                !context_.variant.focuses && move ? tree_.find(context_.task()->apply(*move, group.facts)) : nullptr;
            const std::size_t size = group.members.size();
            Group &source = beyond != nullptr && random.index(size + beyond->members.size()) >= size ? *beyond : group;

            const Selection selection = chooseSelection();
            const State *towards = nullptr;
            const VertexId vertex = fromEntry && i == 0 && !group.entries.empty()
                                        ? group.entries.back()
                                        : selectVertex(source, selection, towards);
            attempt.begin(vertex, tree_[vertex].group == &group ? move : std::nullopt);
            generate(attempt, selection, towards);
            attempt.end(true);
        }
    }

    ExploringSteerer::Selection ExploringSteerer::chooseSelection()
    {
        if (!context_.variant.focuses)
            return static_cast<Selection>(context_.random.index(3));
        const double draw = context_.random.uniform();
        return draw < TARGET_SHARE                                 ? Selection::TowardsTarget
               : draw < TARGET_SHARE + SPARSE_SHARE                ? Selection::Sparse
               : draw < TARGET_SHARE + SPARSE_SHARE + RECENT_SHARE ? Selection::Recent
                                                                   : Selection::TowardsAnywhere;
    }

    VertexId ExploringSteerer::selectVertex(Group &group, Selection selection, const State *&towards)
    {
        constexpr std::size_t RECENT = 20;
        Random &random = context_.random;
        if (selection == Selection::Recent)
            return group.members[group.members.size() - 1 - random.index(std::min(RECENT, group.members.size()))];
        VertexIndex &index = VertexIndex::of(group, tree_, context_);
        if (selection == Selection::Sparse)
            return index.sparse();
        const auto &targets = targets_.targets();
        towards = selection == Selection::TowardsTarget && !targets.empty()
                      ? targets[random.index(targets.size())].get()
                      : targets_.uniform();
        return index.nearest(towards);
    }

    const TrajectoryGenerator *GeneratorSteerer::generatorFor(Move move) const
    {
        const auto &generators = context_.settings.generators;
        const auto found =
            generators.empty() ? generators.end() : generators.find(move ? context_.task()->action(*move).name : "");
        return found != generators.end() && found->second ? &found->second : nullptr;
    }

    void GeneratorSteerer::extend(Attempt &attempt)
    {
        explore(attempt, context_.settings.extensions, true);
        attempt.randomShare = RANDOM_AFTER_GENERATOR;
    }

    void GeneratorSteerer::generate(Attempt &attempt, Selection, const State *)
    {
        if (attempt.action() == attempt.move)
            (*generatorFor(attempt.move))(attempt);
    }

    void RandomSteerer::allocate()
    {
        const auto &si = context_.si;
        controls_ = si.allocControlSampler();
        reseed(*controls_, context_.random);
        if (hasOwnDirectedSampler(si) || (si.getStatePropagator()->canSteer() && context_.variant.steers))
            directed_ = si.allocDirectedControlSampler();
        for (unsigned i = 0; i < SHOOTING_SEGMENTS; ++i)
            segments_.push_back({makeControl(si)});
        saved_.control = makeControl(si);
        probe_ = makeState(si);
    }

    void RandomSteerer::extend(Attempt &attempt)
    {
        // What is known to be in the way is better taken away, but it may be no more than a guess.
        if (!attempt.outcome.obstructions.empty() && attempt.number <= 1)
            return;
        if (!controls_)
            allocate();
        const double bursts = attempt.randomShare > 0. ? attempt.randomShare : 1.;
        explore(attempt, static_cast<unsigned>(std::ceil(bursts * context_.settings.extensions)), false);
    }

    void RandomSteerer::generate(Attempt &attempt, Selection selection, const State *towards)
    {
        Random &random = context_.random;
        if (towards == nullptr || (!context_.variant.steers && !directed_))
            shoot(nullptr, 1, 0);
        else if (directed_ && random.chance(0.5))
        {
            context_.si.copyState(probe_.get(), towards);
            if (const unsigned steps = directed_->sampleTo(saved_.control.get(), grower_.state(), probe_.get());
                steps > 0)
                attempt.apply(saved_.control.get(), steps);
        }
        else if (selection == Selection::TowardsTarget && random.chance(SHOOTING_SHARE))
            shoot(towards, 1 + random.index(segments_.size()), SHOOTING_TRIALS);
        else
            shoot(towards, 1, EXTRA_CONTROLS);
    }

    void RandomSteerer::sample(Segment &segment, const State *from)
    {
        const auto &si = context_.si;
        controls_->sample(segment.control.get(), from);
        if (context_.hasEvents())
            context_.abstraction->setEvent(segment.control.get(), std::nullopt);
        segment.steps = 1 + context_.random.index(si.getMaxControlDuration() / si.getMinControlDuration());
    }

    void RandomSteerer::perturb(Segment &segment, const State *from, double scale)
    {
        // Part of the way to a fresh sample, which stays within any convex bounds.
        const ompl::control::ControlSpace &space = *context_.si.getControlSpace();
        context_.si.copyControl(saved_.control.get(), segment.control.get());
        saved_.steps = segment.steps;
        sample(segment, from);
        if (scale == 1. || context_.ownSampler)
            return;
        segment.steps = saved_.steps;
        for (unsigned i = 0; double *value = space.getValueAddressAtIndex(segment.control.get(), i); ++i)
            *value += (1. - scale) * (*space.getValueAddressAtIndex(saved_.control.get(), i) - *value);
    }

    double RandomSteerer::closestApproach(const State *from, const std::vector<Segment> &segments, std::size_t count,
                                          const State *towards, unsigned &steps)
    {
        const auto &si = context_.si;
        double least = UNLIMITED;
        unsigned taken = 0;
        for (std::size_t i = 0; i < count; ++i)
            for (unsigned k = 0; k < segments[i].steps; ++k)
            {
                context_.propagate(taken++ == 0 ? from : probe_.get(), segments[i].control.get(), probe_.get());
                if (!si.satisfiesBounds(probe_.get()))
                    return least;
                if (const double distance = si.distance(probe_.get(), towards); distance < least)
                {
                    least = distance;
                    steps = taken;
                }
            }
        return least;
    }

    void RandomSteerer::shoot(const State *towards, std::size_t count, unsigned trials)
    {
        const State *from = grower_.state();
        for (std::size_t i = 0; i < count; ++i)
            sample(segments_[i], from);
        unsigned steps = segments_[0].steps;
        double least = trials > 0 ? closestApproach(from, segments_, count, towards, steps) : 0.;
        for (unsigned trial = 0; trial < trials && !(trial % 8 == 7 && context_.stop()); ++trial)
        {
            Segment &segment = segments_[context_.random.index(count)];
            perturb(segment, from, trial < trials / 4. + FRESH_TRIALS ? 1. : PERTURBATION.draw(context_.random));
            unsigned trialSteps = 0;
            if (const double distance = closestApproach(from, segments_, count, towards, trialSteps); distance < least)
            {
                least = distance;
                steps = trialSteps;
            }
            else
                std::swap(segment, saved_);
        }
        for (std::size_t i = 0;
             steps > 0 && grower_.apply(segments_[i].control.get(), std::min(steps, segments_[i].steps)); ++i)
            steps -= std::min(steps, segments_[i].steps);
    }
}  // namespace ompl_tamp::detail::smap
