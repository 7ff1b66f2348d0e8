#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>

namespace ompl_tamp::detail
{
    /** Plays an arm's trajectory in worlds that are drawn from the scenario's sigmas, for `check` and `simulate`. It
        lists once where the robot and its load pass near a solid, and a trial asks FCL about those places alone. The
        trajectory must have passed the replay, and the scenario must outlive this. Threads may share it. */
    class ArmTrials
    {
    public:
        ArmTrials(const Scenario &scenario, const Trajectory &trajectory);

        Run::Outcome play(Random random) const;

    private:
        /** Solids are numbered with the objects first, and then the world's things. */
        struct NearMiss
        {
            double gap;
            PlacedSolid moving, other;
            std::size_t solid;
            std::optional<Eigen::Matrix3d> tool;  ///< its rotation, if the load is what moves
        };

        /** From one action to the next. */
        struct Leg
        {
            std::vector<NearMiss> misses{};
            std::vector<NamedSolid> objects{};  ///< at its end, as planned
            Eigen::Isometry3d tool{Eigen::Isometry3d::Identity()};
            ArmTrace::Bound bound{};
        };

        /** By solid. That of an object in hand is in the tool's frame. */
        using Errors = std::vector<Eigen::Vector3d>;

        void addMisses(const ArmTrace &trace, const std::vector<std::vector<double>> &path,
                       std::vector<NearMiss> &misses) const;
        Errors drawErrors(Random &random) const;
        bool touches(const std::vector<NearMiss> &misses, const Errors &errors, std::optional<std::size_t> held) const;
        void handle(const Leg &leg, Errors &errors, std::optional<std::size_t> &held) const;

        const Scenario &scenario_;
        const Arm &arm_;
        const SolidWorld &world_;
        std::optional<ClosingRules> closing_;
        std::vector<double> sigmas_;
        double range_;
        std::optional<std::size_t> firstHeld_;
        std::vector<std::pair<std::size_t, std::optional<std::size_t>>>
            piles_;  ///< what each object is on, lowest first
        std::vector<NearMiss> atStart_;
        std::vector<Leg> legs_;
    };
}  // namespace ompl_tamp::detail
