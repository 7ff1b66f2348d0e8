#pragma once

#include <ompl_tamp/planners/arm/detail/Hand.h>
#include <ompl_tamp/planners/arm/detail/Motions.h>

namespace ompl_tamp::detail::arm
{
    /** Finds how to do an action that moves a fixture: a grasp of the handle, and a posture or a place for the base,
        from which the whole stroke is in reach. If there is none, the hand lets go on the way and takes hold again. */
    class StrokeSearch
    {
    public:
        /** The `ignored` objects are passed through. A path gets about `samples` samples. */
        StrokeSearch(const Context &context, const Hand &hand, symbolic::ActionId action,
                     const std::vector<int> &ignored, std::size_t samples);

        /** Adds the legs and the action to `node`, if that takes no more than `batches` batches of grasps. */
        bool run(Node &node, int batches);

        /** Whether all that failed was the way to the handle. */
        bool lackedOnlyAPath() const
        {
            return failedPaths_ > 0;
        }

        std::string explainFailure() const;

    private:
        /** The scene at even steps of the joint, without the robot. */
        using Stations = std::vector<Situation>;

        /** Takes hold, brings the joint to `value` and lets go. */
        bool addStroke(Node &node, double value, int batches, const Constraints &constraints);

        Stations stationsTo(const JointSweep &sweep, const Situation &from, double value) const;

        /** Those on which the hand fits throughout, the plainest first. */
        std::vector<HandleGrip> drawGrips(const Stations &stations, const Joints &joints, double spread,
                                          double spare) const;

        /** A configuration for each station, from that of one of them. */
        std::optional<Path> track(const Stations &stations, const HandleGrip &grip, std::size_t known,
                                  const Joints &joints, const spheres::Obstacles &still) const;

        bool tryTrack(Node &node, const Path &track, const HandleGrip &grip, const Constraints &constraints,
                      double spare);

        const Context &context_;
        const Model &model_;
        const Hand &hand_;
        symbolic::ActionId action_;
        const GroundBinding &binding_;
        const std::vector<int> &ignored_;
        std::size_t samples_;
        int failedPaths_{0};
        bool hasGrips_{false};
        std::string strike_;
    };

    /** The objects that the binding's move would strike or tip. */
    std::vector<int> objectsInTheWayOf(const Model &model, const Situation &situation, const GroundBinding &binding);

    /** Opens the hand, which holds a handle, and prepares its retreat. */
    void letGo(const Context &context, Node &node);
}  // namespace ompl_tamp::detail::arm
