#include <ompl_tamp/planners/smap/detail/RandomExplorer.h>

#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/planners/smap/detail/VertexIndex.h>

namespace ompl_tamp::detail::smap
{
    RandomExplorer::RandomExplorer(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets)
      : context_(context)
      , tree_(tree)
      , grower_(grower)
      , targets_(targets)
      , controls_(context.si.allocControlSampler())
      , saved_{makeControl(context.si)}
      , probe_(makeState(context.si))
    {
        reseed(*controls_, context.random);
        if (context.si.getStatePropagator()->canSteer() && !context.paper)
            steerer_ = context.si.allocDirectedControlSampler();
        for (int i = 0; i < 3; ++i)
            segments_.push_back({makeControl(context.si)});
    }

    RandomExplorer::Strategy RandomExplorer::chooseStrategy()
    {
        if (context_.paper)
            return static_cast<Strategy>(context_.random.index(3));
        const double draw = context_.random.uniform();
        return draw < 0.08   ? Strategy::TowardsTarget
               : draw < 0.3  ? Strategy::Sparse
               : draw < 0.45 ? Strategy::Recent
                             : Strategy::TowardsAnywhere;
    }

    VertexId RandomExplorer::selectVertex(Group &group, Strategy strategy, const State *&towards)
    {
        constexpr std::size_t RECENT = 20;
        Random &random = context_.random;
        if (strategy == Strategy::Recent)
            return group.members[group.members.size() - 1 - random.index(std::min(RECENT, group.members.size()))];
        VertexIndex &index = VertexIndex::of(group, tree_, context_);
        if (strategy == Strategy::Sparse)
            return index.sparse();
        const auto &targets = targets_.targets();
        towards = strategy == Strategy::TowardsTarget && !targets.empty() ? targets[random.index(targets.size())].get()
                                                                          : targets_.uniform();
        return index.nearest(towards);
    }

    void RandomExplorer::sample(Segment &segment, const State *from)
    {
        const auto &si = context_.si;
        controls_->sample(segment.control.get(), from);
        if (context_.hasEvents())
            context_.abstraction->setEvent(segment.control.get(), std::nullopt);
        segment.steps = si.getMinControlDuration() +
                        context_.random.index(si.getMaxControlDuration() - si.getMinControlDuration() + 1);
    }

    void RandomExplorer::perturb(Segment &segment, const State *from, double scale)
    {
        // Part of the way to a fresh sample, which stays within any convex bounds.
        const ompl::control::ControlSpace &space = *context_.si.getControlSpace();
        context_.si.copyControl(saved_.control.get(), segment.control.get());
        saved_.steps = segment.steps;
        sample(segment, from);
        if (scale < 1.)
            segment.steps = saved_.steps;
        for (unsigned i = 0; double *value = space.getValueAddressAtIndex(segment.control.get(), i); ++i)
            *value += (1. - scale) * (*space.getValueAddressAtIndex(saved_.control.get(), i) - *value);
    }

    double RandomExplorer::closestApproach(const State *from, const std::vector<Segment> &segments, std::size_t count,
                                           const State *towards, unsigned &steps)
    {
        const auto &si = context_.si;
        double least = UNLIMITED;
        unsigned taken = 0;
        for (std::size_t i = 0; i < count; ++i)
            for (unsigned k = 0; k < segments[i].steps; ++k)
            {
                si.getStatePropagator()->propagate(taken++ == 0 ? from : probe_.get(), segments[i].control.get(),
                                                   si.getPropagationStepSize(), probe_.get());
                if (!si.satisfiesBounds(probe_.get()))
                    return least;
                if (const double distance = si.distance(probe_.get(), towards);
                    distance < least && k + 1 >= si.getMinControlDuration())
                {
                    least = distance;
                    steps = taken;
                }
            }
        return least;
    }

    void RandomExplorer::shoot(const State *towards, std::size_t count, unsigned trials)
    {
        const State *from = grower_.state();
        for (std::size_t i = 0; i < count; ++i)
            sample(segments_[i], from);
        unsigned steps = segments_[0].steps;
        double least = trials > 0 ? closestApproach(from, segments_, count, towards, steps) : 0.;
        for (unsigned trial = 0; trial < trials && !(trial % 8 == 7 && context_.stop()); ++trial)
        {
            Segment &segment = segments_[context_.random.index(count)];
            perturb(segment, from, 4 * trial < trials + 8 ? 1. : context_.random.uniform(0.03, 0.5));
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

    bool RandomExplorer::explore(Group &group, Move move, unsigned count, const TrajectoryGenerator *generator)
    {
        Random &random = context_.random;
        targets_.focus(group, move, tree_[group.members[random.index(group.members.size())]].state.get());
        targets_.gather(targets_.targets().empty() ? 4 * count : count / 4);
        bool arrived = false;
        for (unsigned i = 0; i < count && !grower_.solution && !context_.stop() && (context_.paper || !arrived); ++i)
        {
            // The paper extends the vertices that have already got through, too.
            Group *beyond = context_.paper && move ? tree_.find(context_.task()->apply(*move, group.facts)) : nullptr;
            const std::size_t size = group.members.size();
            Group &source = beyond != nullptr && random.index(size + beyond->members.size()) >= size ? *beyond : group;

            const Strategy strategy = chooseStrategy();
            const State *towards = nullptr;
            const bool fromEntry = generator != nullptr && i == 0 && !group.entries.empty();
            const VertexId vertex = fromEntry ? group.entries.back() : selectVertex(source, strategy, towards);
            grower_.begin(vertex, tree_[vertex].group == &group ? move : std::nullopt, true);
            if (generator != nullptr && grower_.action() == move && i % 4 != 3)
                (*generator)(generated_);
            else if (towards == nullptr || context_.paper)
                shoot(nullptr, 1, 0);
            else if (steerer_ && random.chance(0.5))
            {
                context_.si.copyState(probe_.get(), towards);
                const unsigned steps = steerer_->sampleTo(saved_.control.get(), grower_.state(), probe_.get());
                grower_.apply(saved_.control.get(), steps);
            }
            else if (strategy == Strategy::TowardsTarget && random.chance(0.3))
                shoot(towards, 1 + random.index(segments_.size()), 40);
            else
                shoot(towards, 1, 2);
            grower_.end(true);
            arrived = arrived || grower_.arrived();
        }
        return arrived;
    }
}  // namespace ompl_tamp::detail::smap
