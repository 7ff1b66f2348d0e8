#pragma once

#include <ompl_tamp/planners/c3/detail/GuidePath.h>
#include <ompl_tamp/planners/c3/detail/RelaxedSolution.h>

namespace ompl_tamp::detail::c3
{
    /** Waypoints come from a pool of samples, which doubles every second round, up to so many times. */
    constexpr unsigned FIRST_POOL = 150, MOST_POOL_DOUBLINGS = 6;

    /** A configuration gets the nearest of them: so many at first, and that many more in each round, up to the last. */
    constexpr unsigned FIRST_WAYPOINTS = 16, WAYPOINTS_A_ROUND = 8, LAST_WIDENING_ROUND = 16;

    /** What a metre nearer the goal is worth to the search. */
    constexpr double PRICE_OF_A_METRE = 0.5;

    /** Random positions on each surface. They are shared by all configurations, so that straight motions among them
       form a roadmap. */
    class Samples
    {
    public:
        explicit Samples(Random random) : random_(random)
        {
        }

        /** The `count` nearest to the robot among the first `pool`. */
        std::vector<Vec2> near(const FreeSpaces &freeSpaces, const Configuration &at, std::size_t pool,
                               std::size_t count);

    private:
        Random random_;
        std::map<int, std::pair<std::size_t, std::vector<Vec2>>> drawn_;
    };

    /** What the built-in contracts know beside their arguments. The search sets the last two before each proposal. */
    struct SamplingContext
    {
        FreeSpaces &freeSpaces;
        C3Settings::Motion contract;
        Samples samples;
        unsigned effort{0};  ///< rises with each failed attempt
        const RelaxedSolution *relaxed{nullptr};
        const GuidePath *guide{nullptr};  ///< of the held object, if it has a delivery

        std::vector<Vec2> waypoints(const Configuration &at, unsigned round)
        {
            return samples.near(freeSpaces, at, FIRST_POOL << std::min(round / 2 + effort / 2, MOST_POOL_DOUBLINGS),
                                FIRST_WAYPOINTS + WAYPOINTS_A_ROUND * std::min(round, LAST_WIDENING_ROUND));
        }
    };

    /** How unpromising it is to leave the held object at `pose`. */
    double placementBias(const SamplingContext &context, const Configuration &holding, const Pose2 &pose);

    /** Grasps of one object: square to its sides in round 0, and from anywhere later. */
    std::vector<Contract::Proposal> proposeGrasps(const FreeSpaces &freeSpaces, const Configuration &from, int object,
                                                  unsigned round, Random &random);

    /** Lets go, and steps back. */
    Step releaseFrom(const FreeSpaces &freeSpaces, const Configuration &holding);

    ContractPtr makeMove(SamplingContext &context);
    ContractPtr makeJump(SamplingContext &context);
    ContractPtr makeGrasp(SamplingContext &context);
    ContractPtr makePush(SamplingContext &context);
    ContractPtr makeRelease(SamplingContext &context);

    /** A further condition on a step whose requirement holds. */
    using StepTest = std::function<bool(const Configuration &from, const Step &step)>;

    /** The user's contracts after the five, of which move is the first. */
    class Contracts
    {
    public:
        Contracts(SamplingContext &context, const std::vector<ContractPtr> &extras, StepTest test = {});

        const std::vector<ContractPtr> &all() const
        {
            return all_;
        }

        /** Throws Error if there is none of that name. */
        const Contract &named(const std::string &name) const;

        /** Whether the step's requirement holds, and it passes the test. */
        bool allows(const Configuration &from, const Step &step) const;

        /** The effect of a step, if it is allowed. */
        std::optional<Configuration> apply(const Configuration &from, const Step &step) const;

    private:
        std::vector<ContractPtr> all_;
        StepTest test_;
    };

    bool isBuiltIn(const std::string &action);
}  // namespace ompl_tamp::detail::c3
