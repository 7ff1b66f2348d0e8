#include <ompl_tamp/planners/smap/detail/Grower.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/smap/detail/ControlRules.h>

namespace ompl_tamp::detail::smap
{
    Grower::Grower(const Context &context, Tree &tree)
      : checker(context.si)
      , context_(context)
      , tree_(tree)
      , current_(makeState(context.si))
      , next_(makeState(context.si))
      , plain_(makeControl(context.si))
      , event_(makeControl(context.si))
      , clipped_(makeControl(context.si))
      , measured_(context.task() != nullptr ? context.task()->factCount() : 0)
    {
    }

    void Grower::begin(VertexId from, Move move, bool eager)
    {
        origin_ = tip_ = from;
        move_ = move;
        eager_ = eager;
        arrived_ = false;
        pending_ = 0;
    }

    void Grower::end(bool sound)
    {
        if (tip_ != origin_)
            tree_.enrol(tip_, sound && tree_[tip_].group != tree_[origin_].group);
    }

    bool Grower::applyClipped(const Control *control, unsigned holds)
    {
        context_.si.copyControl(clipped_.get(), control);
        return clipToBounds(*context_.si.getControlSpace(), clipped_.get()) && apply(clipped_.get(), holds);
    }

    bool Grower::apply(const Control *control, unsigned holds)
    {
        const bool events = context_.hasEvents();
        if (events)
        {
            context_.si.copyControl(plain_.get(), control);
            context_.abstraction->setEvent(plain_.get(), std::nullopt);
            control = plain_.get();
        }
        bool open = !solution && !(eager_ && arrived_);
        for (unsigned i = 0; i < holds && open; ++i)
        {
            if (events && eager_ && move_ && context_.abstraction->canHappen(*move_, state()))
            {
                store(control, *tree_[tip_].group, {});
                fire(control);
                return false;
            }
            open = step(control, false) && !solution && !(eager_ && arrived_);
            if (!context_.variant.sparse && pending_ > 0)
            {
                store(control, *tree_[tip_].group, {});
                tree_.enrol(tip_, false);
            }
        }
        store(control, *tree_[tip_].group, {});
        return open;
    }

    bool Grower::fire(const Control *control)
    {
        if (!move_ || !context_.hasEvents() || !context_.abstraction->canHappen(*move_, state()))
            return false;
        context_.si.copyControl(event_.get(), control);
        if (!context_.ownSampler)
            clipToBounds(*context_.si.getControlSpace(), event_.get());
        context_.abstraction->setEvent(event_.get(), move_);
        return step(event_.get(), true);
    }

    bool Grower::step(const Control *control, bool event)
    {
        if (tree_[tip_].clock + pending_ + 1 >= deadline || (++polls_ % 16 == 0 && context_.stop()))
            return false;
        if (!checker.advance(state(), control, next_.get(), checksFinely))
            return false;

        Group *group = tree_[tip_].group;
        Move action = event ? move_ : std::nullopt;
        if (event)
            context_.abstraction->measure(next_.get(), measured_);
        else if (context_.abstraction && !context_.hasEvents() && !explain(next_.get(), action))
            return false;
        if (action)
            group = &tree_.groupOf(next_.get(), measured_, group, action);
        std::swap(current_, next_);
        ++pending_;

        const bool solved = group->satisfiesTask && context_.goal->isSatisfied(current_.get());
        if (!action && !solved)
            return true;
        store(control, *group, action);
        tree_.enrol(tip_, false);
        arrived_ = arrived_ || (action && action == move_);
        if (solved)
            solution = tip_;
        return true;
    }

    void Grower::store(const Control *control, Group &group, Move action)
    {
        if (pending_ == 0)
            return;
        const auto &si = context_.si;
        tip_ = tree_.add({makeState(si, current_.get()), makeControl(si, control), tip_, pending_,
                          tree_[tip_].clock + pending_, action, &group});
        pending_ = 0;
    }

    bool Grower::explain(const State *state, Move &action)
    {
        Group &group = *tree_[tip_].group;
        context_.abstraction->measure(state, measured_);
        if (measured_ == group.facts)
            return true;
        if (!group.successors)
        {
            group.successors.emplace();
            for (const ActionId applicable : context_.task()->applicableActions(group.facts))
                group.successors->emplace_back(applicable, context_.task()->apply(applicable, group.facts));
        }
        // Between two rooms the robot is in neither. Facts may be lost on the way, but gained only towards an action.
        bool underway = isWithin(*context_.task(), measured_, group.facts, group.facts);
        for (const auto &[candidate, facts] : *group.successors)
        {
            if (facts == measured_ && (!action || candidate == move_))
                action = candidate;
            underway = underway || isWithin(*context_.task(), measured_, group.facts, facts);
        }
        if (!underway)
        {
            refused_ = measured_;
            for (std::size_t i = 0; i < refused_.size(); ++i)
                if (const auto fact = static_cast<symbolic::FactId>(i); group.facts.test(fact))
                    refused_.set(fact, false);
        }
        return underway;
    }

    std::string Grower::unexplained() const
    {
        std::vector<std::string> facts;
        for (std::size_t i = 0; i < refused_.size(); ++i)
            if (const auto fact = static_cast<symbolic::FactId>(i); refused_.test(fact))
                facts.push_back(context_.task()->fact(fact).toString());
        return joinFew(facts, " ");
    }
}  // namespace ompl_tamp::detail::smap
