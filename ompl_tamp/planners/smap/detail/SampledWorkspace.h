#pragma once

#include <ompl_tamp/planners/smap/detail/TargetSampler.h>
#include <ompl_tamp/task/detail/Workspace.h>

/** Guidance for a Vehicle whose world is known only through a validity checker, a goal and predicates. */
namespace ompl_tamp::detail::smap
{
    /** Probes the validity checker with the robot set down at each pose. */
    class SampledWorkspace : public Workspace
    {
    public:
        /** `refinement` scales the cells. If `before` and `after` are given, a pose with any other fact is blocked,
            which keeps the robot out of the rooms that its plan does not visit. */
        SampledWorkspace(const Context &context, const State *base, const Box2 &area, double refinement,
                         std::optional<std::pair<FactSet, FactSet>> beforeAndAfter);

        double freeTravel(const Pose2 &pose, double margin) const override;
        double room(const Pose2 &pose) const override;
        double weight(Vec2 center) const override;

    private:
        bool isFree(const Pose2 &pose) const;

        const Context &context_;
        OwnedState probe_;
        std::optional<std::pair<FactSet, FactSet>> allowed_;
        mutable FactSet measured_;
        double resolution_;
    };

    /** The states that a TargetSampler has found, as poses to aim at. */
    class SampledTarget : public Target
    {
    public:
        /** `sampler` has at least one target. */
        SampledTarget(const Context &context, TargetSampler &sampler, const State *base, double cell);

        Aim aim(Random &random, bool vary) const override;
        double shortfall(const Pose2 &pose) const override;
        double distance(Vec2 position) const override;
        Box2 bounds() const override;

        /** The motion to arrive with. If that is not rest, the aim is where `runUp` begins, and that ends the path. */
        Twist arrival;
        Arc runUp;

    private:
        bool accepts(const Pose2 &pose) const;

        const Context &context_;
        TargetSampler &sampler_;
        OwnedState probe_;
        std::vector<Aim> aims_;  ///< the most central first
        double radius_{0.}, cell_;
        bool atRest_{true};
    };
}  // namespace ompl_tamp::detail::smap
