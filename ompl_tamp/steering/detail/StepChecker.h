#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/steering/detail/Chords.h>

namespace ompl_tamp::detail
{
    /** Whether the user has set a MotionValidator of their own. */
    bool hasOwnValidator(const ompl::base::SpaceInformation &si);

    /** Takes propagation steps, and checks what happens within them. */
    class StepChecker
    {
    public:
        /** A fine check takes this many points for each of OMPL's longest valid segments, whose default of 1% of the
            space is far longer than a wall is thick. */
        static constexpr unsigned FINE_POINTS = 32;

        explicit StepChecker(const ompl::control::SpaceInformation &si);

        /** Holds `control` for the least control duration. False if a state on the way is not valid; `finely` checks
            at many more of them. `from` and `to` differ. */
        bool advance(const ompl::base::State *from, const ompl::control::Control *control, ompl::base::State *to,
                     bool finely);

        /** Whether advance() can miss something unless it checks finely. */
        bool isSampled() const
        {
            return sampled_;
        }

    private:
        bool isFreeBetween(const ompl::base::State *from, const ompl::control::Control *control,
                           const ompl::base::State *to, bool finely);

        const ompl::control::SpaceInformation &si_;
        const Chords chords_;
        const SweptPropagator *const swept_;  ///< null for any other propagator
        const bool sampled_, ownValidator_;
        OwnedState start_, previous_, probe_, between_;
    };
}  // namespace ompl_tamp::detail
