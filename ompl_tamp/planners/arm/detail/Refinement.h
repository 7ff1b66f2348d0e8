#pragma once

#include <ompl_tamp/planners/arm/detail/Motions.h>
#include <ompl_tamp/planners/arm/detail/Placements.h>
#include <ompl_tamp/symbolic/Plan.h>

namespace ompl_tamp::detail::arm
{
    /** The continuous choices of a transfer, with the configurations that seed them again. */
    struct Choice
    {
        Eigen::Isometry3d grasp{Eigen::Isometry3d::Identity()}, placement{Eigen::Isometry3d::Identity()};
        Joints pick{}, place{};
    };

    /** A fixture's joint, and the value that it is brought to. */
    struct JointMove
    {
        int joint;
        double to;
    };

    /** A part of a symbolic plan: a transfer, which is a grasp, a release and the actions among them; or an action
            with an empty hand; or the way to the final goal. */
    struct Request
    {
        symbolic::Plan steps{};
        const GoalSet *goal{nullptr};
        std::vector<int> later{};                           ///< objects that will be brought to the same place
        std::vector<int> ignored{};                         ///< objects to pass through
        std::vector<std::shared_ptr<const Leg>> keepOut{};  ///< motions that the placement must leave free
        std::vector<Choice> hints{};                        ///< tried first
        std::vector<Choice> nextGrasps{};                   ///< if any, one must be possible at the placement
        bool sparesIgnored{false};            ///< whether grasps come first whose hand meets few of `ignored`
        std::vector<JointMove> laterMoves{};  ///< in order; the placement must be in the way of none
    };

    /** Finds the grasp, the placement, the configurations and the paths for a request, by sampling. */
    class Refinement
    {
    public:
        /** How far the best attempt got. */
        enum class Stage
        {
            NoContacts,
            NoGrasp,
            NoPlacement,
            NoCommonGrasp,
            NoPickKeyframe,
            NoPlaceKeyframe,
            NoPath
        };

        Refinement(const Context &context, const Hand &hand, const Node &node, const Request &request);

        /** Tries the hints and then draws `batches` batches. The samples for each path grow with `effort`. */
        std::optional<Node> run(int batches, int effort);

        /** Grasps and placements that would do, were the object in hand already. */
        std::vector<Choice> findReleases(int batches);

        int object() const
        {
            return object_;
        }

        std::string explainFailure() const;

        Choice choice;  ///< of the attempt that succeeded
        Stage stage{Stage::NoContacts};

    private:
        /** An arm with fewer than six joints can take hardly any pose that is drawn at random, so each is turned about
         * the vertical to one that it can. */
        std::optional<Eigen::Isometry3d> turnToReach(const Eigen::Isometry3d &tool, double spread) const;
        std::optional<Eigen::Isometry3d> adaptGrasp(const Eigen::Isometry3d &grasp, double spread) const;
        std::optional<Eigen::Isometry3d> adaptPlacement(const Eigen::Isometry3d &placement,
                                                        const Eigen::Isometry3d &grasp, double spread) const;

        std::vector<Eigen::Isometry3d> sampleGrasps(double spread, bool atSource);
        std::vector<Eigen::Isometry3d> samplePlacements(double spread);
        bool leavesRoom(const Eigen::Isometry3d &placement) const;
        std::optional<Keyframe> findKeyframe(const Eigen::Isometry3d &pose, const Eigen::Isometry3d &grasp,
                                             const Joints &seed, int region, double spread) const;
        std::optional<Joints> findGoal(const Node &node, int region, int attempt) const;
        bool nextGraspFits(const Eigen::Isometry3d &placement, const Joints &seed, double spread) const;
        std::optional<Node> tryBatch(int batch);
        std::optional<Node> tryGrasp(const Choice &seeds, const std::vector<Eigen::Isometry3d> &placements,
                                     double spread);
        std::optional<Node> moveThrough(const std::optional<Keyframe> &pick, const std::optional<Keyframe> &place);
        bool reachGoal(Node &node, int region, std::optional<symbolic::ActionId> action);

        /** Moves a configuration at a goal onto the constraints, and keeps it at the goal. */
        bool conform(const Constraints &constraints, const GoalSet &goal, int attempt, Joints &joints) const;

        bool moveFixture(Node &node, symbolic::ActionId action);

        /** For an action that has models: goes where they propose, and does it there. */
        bool reachSample(Node &node, symbolic::ActionId action);
        std::optional<Joints> drawSample(const Node &node, const Snapshot &scene, symbolic::ActionId action,
                                         const Constraints &constraints, int attempt) const;
        bool allowsAt(const Node &node, symbolic::ActionId action, const Joints &joints) const;

        /** A cup must all but touch its object, and a user's grasp is taken as it is. */
        double spareRoundObject() const
        {
            return model_.fingers() != nullptr && !model_.hasOwnGrasps(object_) ? spare_ : 0.;
        }

        void reach(Stage next)
        {
            stage = std::max(stage, next);
        }

        const Context &context_;
        const Model &model_;
        const Hand &hand_;
        const Node &node_;
        const Request &request_;
        int object_{NOTHING};
        const GroundBinding *grasp_{nullptr}, *release_{nullptr};
        spheres::Obstacles others_;  ///< without the object
        bool adapts_;
        std::optional<Placements> placements_;
        std::size_t samples_{0};
        int effort_{1}, batches_{0}, failedPaths_{0};
        std::string fault_;  ///< a cause of failure that no stage stands for
        double spare_{0.};   ///< the room that the hand is given in this batch
    };
}  // namespace ompl_tamp::detail::arm
