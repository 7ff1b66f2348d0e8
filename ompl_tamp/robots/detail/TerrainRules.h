#pragma once

#include <ompl_tamp/robots/detail/TerrainIndex.h>

namespace ompl_tamp::detail
{
    /** A Terrain, with the questions about room and motion that C3 and the simulated robot ask of it. */
    class TerrainRules : public Terrain
    {
    public:
        /** Things written down as touching may overlap by this much. */
        static constexpr double TOUCHING = 5e-4;

        explicit TerrainRules(Terrain terrain) : Terrain(std::move(terrain))
        {
        }

        /** The surfaces that a jump can end on: the ground, and whatever has a name and a height. */
        const std::vector<int> &landings() const;

        /** The object that `surface` is the top of, or Configuration::NOTHING. */
        int objectUnder(int surface) const;

        /** The surface that an object rests on, which it never leaves. */
        int supportOf(int object) const;

        /** An object's shape, with its centroid at the origin. */
        const Shape &objectShape(int object) const;

        /** Whether the robot can jump between two levels. */
        bool isWithinJumpHeight(double from, double to) const;

        /** The fixed things that rise above `level`. */
        std::vector<const Shape *> fixedAbove(double level) const;

        /** The distance, up to `cap`, from `point` to the edge of `surface` and to what is in the way on it,
            other than the held object. It is not positive where there is no room. */
        double roomAt(const Configuration &configuration, int surface, Vec2 point, double cap) const;

        /** A lower bound on the same for an object at `pose`; negative if it overlaps something. */
        double roomFor(const Configuration &configuration, int object, const Pose2 &pose, double cap) const;

        /** The same for the robot and what it holds, were the robot at `pose`. */
        double clearance(const Configuration &configuration, const Pose2 &pose, double cap) const;

        /** Whether the robot and what it holds keep `margin` clear while position and heading change evenly
            between two poses. From a closer start, they keep nine tenths of what they had, and half of what they gain.
         */
        bool canSweep(const Configuration &configuration, const Pose2 &from, const Pose2 &to, double margin) const;

        /** Whether a jump is within the robot's limits, and keeps `margin` clear in flight and on landing. */
        bool canJump(const Configuration &configuration, int fromSurface, Vec2 from, int toSurface, Vec2 to,
                     double margin) const;

        /** The gap between the robot, were it at `position`, and an object. */
        double gapTo(const Configuration &configuration, int object, Vec2 position) const;

        /** What is wrong with where an object is, such as "object 'a' overlaps obstacle 2". */
        std::optional<std::string> findMisplacement(const Configuration &configuration, int object) const;
    };
}  // namespace ompl_tamp::detail
