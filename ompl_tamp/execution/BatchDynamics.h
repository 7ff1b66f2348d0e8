#pragma once

#include <array>
#include <cstdint>
#include <memory>

namespace ompl_tamp
{
    /** \brief Rollouts side by side, with one array for each value, so that a plain loop over them is vectorized.
        Positions are from a point near the map, which keeps single precision enough wherever that lies. */
    struct alignas(64) RolloutBatch
    {
        static constexpr std::size_t SIZE = 32;  ///< the number of rollouts

        /** \brief One value of every rollout. */
        using Floats = std::array<float, SIZE>;

        Floats x{};                       ///< the first value of each state, in m
        Floats y{};                       ///< the second, in m
        Floats heading{};                 ///< the third, in [-pi, pi]
        std::array<Floats, 5> further{};  ///< its other values, in order
        std::array<Floats, 8> memory{};   ///< the controller's, as its begin() left it
        Floats targetX{};                 ///< where the leg ends, in m
        Floats targetY{};                 ///< likewise
        Floats facingX{};                 ///< the cosine of the heading there
        Floats facingY{};                 ///< its sine
        Floats axisX{};                   ///< the direction of the leg, as a unit vector
        Floats axisY{};                   ///< likewise
        Floats last{};                    ///< 1 on the leg that ends in the goal, and otherwise 0
        std::array<Floats, 4> noise{};    ///< independent standard normals, new at each step
        std::uint32_t active{0};          ///< a bit for each rollout that matters; the others may be skipped
    };

    /** \brief A controller and a noisy robot in one, for many rollouts at a time. It only makes planning faster: it
       must do what the FeedbackModel's controller and propagator do together, or the stated probability is of another
       robot.

        The built-in unicycles and cars have one already. Yours needs a PlanarOccupancy, and states of at most eight
       real values that begin with the body's x, y and heading. It is called from several threads at once. */
    class BatchDynamics
    {
    public:
        virtual ~BatchDynamics() = default;

        /** \brief Moves each robot on by one propagation step, keeping its further values within their bounds. */
        virtual void step(RolloutBatch &batch) const = 0;

        /** \brief Whether a leg ends on drawing level with the neighbourhood of its target, as with the built-in
            controllers. By default it ends on entering that neighbourhood, in the plane. */
        virtual bool switchesAtLine() const
        {
            return false;
        }

        /** \brief The controller and the propagator themselves take over at the goal's tolerance, or this far from the
            last waypoint if that is further. So step() need not know how to park. */
        virtual double handoverRadius() const
        {
            return 0.;
        }
    };

    /** \brief One that the threads of a planner share. */
    using BatchDynamicsPtr = std::shared_ptr<const BatchDynamics>;

    /** \brief A robot's motion alone, for many rollouts at a time. The rollouts that certify a task plan supply the
        controls, the noise and the load. A RobotModel of your own, or its vehicle's propagator, may also derive from
       this, and must then do the same in both. It is called from several threads at once. */
    class BatchPropagator
    {
    public:
        /** \brief The two values of each rollout's control. */
        using Controls = std::array<RolloutBatch::Floats, 2>;

        virtual ~BatchPropagator() = default;

        /** \brief Holds each robot's control for \e duration, without noise. The heading need not be wrapped. */
        virtual void propagateBatch(RolloutBatch &batch, const Controls &controls, double duration) const = 0;
    };
}  // namespace ompl_tamp
