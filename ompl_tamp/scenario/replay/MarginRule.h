#pragma once

#include <ompl_tamp/collision/CollisionScene.h>

#include <set>

namespace ompl_tamp::detail
{
    /** An arm's `margin`, over the motions from one action to the next. A link or the load may come nearer to a piece
        of an obstacle only in a motion at whose beginning or end it is that near. */
    class MarginRule
    {
    public:
        /** A solid of a link that moves, or the load, with the name that messages give it. */
        using Body = std::pair<std::string, PlacedSolid>;

        MarginRule(double margin, std::vector<SolidObstacle> obstacles);

        /** Each state of a motion, from its first. */
        void pass(const std::vector<Body> &bodies);

        /** Its last state. Throws Fault. */
        void finish(const std::vector<Body> &bodies);

    private:
        /** A body's name, an obstacle and one of its pieces. */
        using Encounter = std::tuple<std::string, std::size_t, std::size_t>;

        void findNearer(const std::vector<Body> &bodies, double gap, std::set<Encounter> &found) const;

        double margin_;
        std::vector<SolidObstacle> obstacles_;
        bool underWay_{false};
        std::set<Encounter> excused_, tooNear_;
    };
}  // namespace ompl_tamp::detail
