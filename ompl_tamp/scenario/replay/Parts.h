#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/scenario/replay/Replay.h>

/** The two halves of a replay: how the robot moves, and what it moves among. Every check throws Fault. */
namespace ompl_tamp::detail
{
    struct RoadmapWorld;
    using Row = std::vector<double>;

    /** How far a value of the first state may be from the start's. */
    constexpr double START_SLACK = 1e-4;

    /** Another program's integrator may drift from ours by this share of the motion. */
    constexpr double DRIFT_SHARE = 0.02;

    /** The steps of one trajectory. */
    class ReplaySteps
    {
    public:
        virtual ~ReplaySteps() = default;

        virtual void checkOutline() const = 0;

        /** Holds step `index` to the limits and the dynamics. Returns states along it, both ends included, so close
            that it is straight between them. The steps are followed in order, since their errors add up. */
        virtual Table follow(std::size_t index) = 0;

        virtual void interpolate(const Row &from, const Row &to, double share, Row &between) const = 0;

        /** The robot's own goal. */
        virtual void checkGoal(const Row &last) const = 0;
    };

    /** The obstacles, the objects and the task, as the actions so far have left them. */
    class ReplayWorld
    {
    public:
        virtual ~ReplayWorld() = default;

        /** Returns whether the action itself takes the robot to `next`, as a jump does. */
        virtual bool act(const Trajectory::Action & /*action*/, const Row & /*here*/, const Row & /*next*/)
        {
            return false;
        }

        /** A lower bound on the gap, which may always be 0. Throws ContactFault if there is none. */
        virtual double clearance(const Row &state) = 0;

        /** How far a point of the robot or its load can move between two states; 0 to have only states tested. */
        virtual double travel(const Row &from, const Row &to) const = 0;

        /** The gap from the robot and its load to a shape in the plane. */
        virtual double gapTo(const Row & /*state*/, const Shape & /*shape*/) const
        {
            return UNLIMITED;
        }

        /** The goals of the task and of the objects. */
        virtual void checkGoal(const Row & /*last*/)
        {
        }

        /** The travel between tests where the clearance is less, in m. Between tests a millimetre apart, a disk of 10
         * cm can graze a corner by about a micrometre. */
        double resolution{1e-3};
        double survival{1.};
    };

    struct ReplayParts
    {
        std::unique_ptr<ReplaySteps> steps;
        std::function<std::unique_ptr<ReplayWorld>()> makeWorld;  ///< an outline needs none
    };

    /** For each kind of robot. They borrow all that they are given. */
    ReplayParts modelReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules);
    ReplayParts armReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules);
    ReplayParts meshReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules);

    inline double shrunkRadius(double radius, double depth)
    {
        return std::max(radius - depth, 0.5 * radius);
    }

    /** No point of the tree moves farther than this on a straight motion. */
    double largestTravel(const KinematicTree &tree, const double *from, const double *to);

    /** A robot model's controls, or its waypoints. */
    std::unique_ptr<ReplaySteps> modelSteps(const Scenario &scenario, const Trajectory &trajectory, bool waypoints);

    /** An arm's accelerations, or the waypoints of any tree. */
    std::unique_ptr<ReplaySteps> jointSteps(const Scenario &scenario, KinematicTreePtr tree,
                                            const Trajectory &trajectory, bool waypoints);

    /** The motions of an OMPL.app problem. */
    std::unique_ptr<ReplaySteps> appSteps(const Scenario &scenario, const Trajectory &trajectory);

    std::unique_ptr<ReplayWorld> planarWorld(const Scenario &scenario, const ReplayRules &rules);

    /** For the sphere that holds a flying robot. */
    std::unique_ptr<ReplayWorld> airWorld(const Scenario &scenario, const ReplayRules &rules);

    /** For an arm that handles objects, and for a tree among what is certain. */
    std::unique_ptr<ReplayWorld> linkWorld(const Scenario &scenario, const ReplayRules &rules);
    std::unique_ptr<ReplayWorld> linkWorld(RoadmapWorld world);

    std::unique_ptr<ReplayWorld> meshWorld(const Scenario &scenario);
}  // namespace ompl_tamp::detail
