#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/ClosingRules.h>

/** The rules of docs/fixtures.md, for the replay. All throw Fault. */
namespace ompl_tamp::detail
{
    /** Takes a handle or lets it go, or tests that an action's joint has been moved. */
    void requireSoundFixtureStep(const Scenario &scenario, ArmTrace &trace, const ArmTrace::Bound &bound,
                                 const std::vector<double> &state);

    /** How far the fingers have closed on the handle that is in hand. */
    double shareOnHandle(const ArmTrace &trace, const ClosingRules &rules, const double *configuration);

    /** For as long as one handle is in hand. The trace must outlive it. */
    class StrokeRule
    {
    public:
        StrokeRule(const ArmTrace &trace, const double *configuration);

        /** A solid of the robot. */
        struct RobotPart
        {
            std::string label;
            PlacedSolid placed;
            bool isOfHand;
        };

        /** The hand is on its handle, and what moves touches neither the robot nor anything else. */
        void check(const double *configuration, const std::vector<RobotPart> &robot) const;

    private:
        /** A solid of a link that moves, or an object that rides on one. */
        struct Mover
        {
            std::string label;
            LinkId link;
            PlacedSolid placed;  ///< in that link's frame
            bool isHandle;
            std::optional<Eigen::Vector3d> up;                        ///< a rider's, in its own frame
            std::vector<std::pair<std::string, PlacedSolid>> others;  ///< that it must not strike
        };

        void addOthers(Mover &mover, const SolidWorld::Thing *own, const SceneState &state) const;

        const ArmTrace &trace_;
        std::vector<Mover> movers_;
    };
}  // namespace ompl_tamp::detail
