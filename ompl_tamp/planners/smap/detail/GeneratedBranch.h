#pragma once

#include <ompl_tamp/planners/smap/detail/Grower.h>

namespace ompl_tamp::detail::smap
{
    /** The grower as a user's generator sees it. No later check looks at controls, so they are held to their bounds
        here. */
    class GeneratedBranch : public Extension
    {
    public:
        GeneratedBranch(const Context &context, Grower &grower)
          : context_(context), grower_(grower), bounded_(makeControl(context.si))
        {
        }

        const State *state() const override
        {
            return grower_.state();
        }

        Move action() const override
        {
            return grower_.action();
        }

        Random &random() override
        {
            return context_.random;
        }

        bool apply(const Control *control, unsigned steps) override;

    private:
        const Context &context_;
        Grower &grower_;
        OwnedControl bounded_;
    };
}  // namespace ompl_tamp::detail::smap
