#pragma once

#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <ompl_tamp/planners/smap/detail/Leg.h>

namespace ompl_tamp::detail::smap
{
    struct ArcSearchSettings
    {
        double stride{1.};  ///< the length of a primitive, as a share of the usual one
        double heuristicWeight{2.};
        unsigned expansions{3000};
        unsigned patience{8};     ///< further expansions after the first path is found
        bool vary{false};         ///< aim at random places from the start
        bool shuffle{false};      ///< drive a blocked primitive as far as it goes, as in parking
        bool greedyFirst{false};  ///< first try briefly without the grid
    };

    /** Finds a path of arcs for a leg: a weighted A* over short primitives that keeps one pose to a bin, is guided by
        the workspace's cost-to-go, and tries a shot at the target wherever that is in view. After Dolgov, Thrun,
        Montemerlo and Diebel, "Practical Search Techniques in Path Planning for Autonomous Driving". */
    class ArcSearch
    {
    public:
        ArcSearch(Leg &leg, StopCondition stop) : leg_(leg), stop_(std::move(stop))
        {
        }

        /** To be called once. Throws Stopped. */
        std::optional<ArcPath> find(const ArcSearchSettings &settings);

        /** Whether the grid shows no way at all. */
        bool isCutOff();

    private:
        struct Node
        {
            Pose2 pose;
            Arc arc;  ///< from the parent
            double cost, costToGo;
            std::uint32_t parent;
        };

        /** Looks for a path at the leg's present costs, and returns whether there is one. */
        bool search(const ArcSearchSettings &settings);

        CostToGo &guide();
        std::vector<Arc> primitives(double length) const;
        bool reversesFar(double factor = 1.) const;
        bool isLongReverse(double length) const;
        bool hasTargetInView(const Node &node) const;
        ArcPath pathTo(std::uint32_t node, const Word &word) const;

        /** Cuts a node's blocked arc to about its longest free part. False if next to nothing is left. */
        bool cutShort(Node &node) const;
        std::optional<Word> shoot(std::uint32_t id, bool vary, unsigned tries);

        /** The search proper, with primitives of this length and an estimate of the distance left from a position. */
        template <typename Heuristic>
        void expand(const ArcSearchSettings &settings, double length, const Heuristic &heuristic);

        Leg &leg_;
        StopCondition stop_;
        std::optional<CostToGo> guide_;
        std::vector<Node> nodes_;
        std::optional<ArcPath> best_;
        double bestCost_{UNLIMITED};
    };

    /** Searches from `end` to the leg's start, and returns the path the right way round. */
    std::optional<ArcPath> findBackwards(const Leg &leg, const Pose2 &end, const ArcSearchSettings &settings,
                                         const StopCondition &stop);
}  // namespace ompl_tamp::detail::smap
