#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>

#include <functional>

namespace ompl_tamp::detail::arm
{
    /** A tolerance on a joint up to this allows for a controller's error, and is no room for the planner. */
    constexpr double SERVO_TOLERANCE = 0.01;

    /** One way to meet a goal: a region of a tool's poses, or else a box of configurations. */
    struct Target
    {
        std::optional<ToolPose> tool{};
        std::vector<double> configuration{};   ///< the preferred one
        std::vector<double> below{}, above{};  ///< how far each value may be from it; empty if it is a point
    };

    /** The target of a goal that has one tolerance for all its values. */
    Target configurationTarget(std::vector<double> configuration, double tolerance);

    /** Why no configuration at a goal was found. */
    struct Obstruction
    {
        std::string reason;
        bool proved;  ///< that there is none
    };

    /** The configurations that meet any one of several targets. Threads may share it. */
    class GoalSet
    {
    public:
        /** The user's own inverse kinematics for the gripper's link. */
        using OwnInverse = std::function<bool(const Eigen::Isometry3d &, Joints &)>;

        /** The draws after which a goal that nothing meets is given up. They take a few tenths of a second. */
        static constexpr int MOST_DRAWS = 4000;

        /** Throws std::invalid_argument if a target does not fit the arm. */
        GoalSet(Arm arm, std::vector<Target> targets);

        void setLimits(const Joints &lower, const Joints &upper);

        void setOwnInverse(OwnInverse inverse)
        {
            ownInverse_ = std::move(inverse);
        }

        const std::vector<Target> &targets() const
        {
            return targets_;
        }

        /** Whether it is one configuration, so that every draw is the same. */
        bool isPoint() const
        {
            return targets_.size() == 1 && !targets_[0].tool && targets_[0].below.empty();
        }

        /** By how much the worst error exceeds its tolerance, for the nearest target. Each value of a configuration
            has a tolerance of at least `slack`. */
        double distance(const double *configuration, double slack) const;

        /** The targets take turns. The first draws for each aim at what it prefers, from `seed`, and later ones cover
            all of it. Nothing if inverse kinematics fails. */
        std::optional<Joints> draw(int attempt, const Joints &seed, Random &random) const;

        /** A reason for each target is sought without a search: it is out of reach, or some part of the robot is in
            an obstacle wherever in the target the robot is. Nothing unless each has one. */
        std::optional<std::string> proveBlocked(const std::vector<SolidObstacle> &obstacles, const Joints &seed) const;

        /** Draws until `isFree` has passed `wanted` configurations, which are added to `found`. If it passes none, the
            reason names what the robot touches among `obstacles`, which are listed only then. */
        std::optional<Obstruction> search(const std::function<std::vector<SolidObstacle>()> &obstacles,
                                          const std::function<bool(const Joints &)> &isFree, const Joints &seed,
                                          std::size_t wanted, Random &random, std::vector<Joints> &found) const;

    private:
        struct Tool
        {
            ToolRegion region;
            InverseKinematics kinematics;
        };

        std::optional<Joints> drawForTool(const Tool &tool, int turn, Joints joints, Random &random) const;
        Joints drawInBox(const Target &target, int turn, Random &random) const;
        std::optional<std::string> proveBlocked(const Tool &tool, const std::vector<SolidObstacle> &obstacles,
                                                const Joints &seed) const;
        std::optional<std::string> proveBlocked(const Target &box, const std::vector<SolidObstacle> &obstacles) const;

        Arm arm_;
        std::vector<Target> targets_;
        std::vector<std::optional<Tool>> tools_;  ///< by target
        Joints lower_, upper_;                    ///< infinite for an angle that wraps
        OwnInverse ownInverse_;
    };
}  // namespace ompl_tamp::detail::arm
