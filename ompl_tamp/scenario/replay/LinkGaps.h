#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <functional>

namespace ompl_tamp::detail
{
    /** Finds the solids that may touch as some rigid bodies go through a sequence of poses. A gap that has been
       measured holds until the bodies have travelled that far, so most bodies need no test at most poses. It shares
       nothing with the planners' collision tests. */
    class LinkGaps
    {
    public:
        /** A solid of a body, in that body's frame, and the number by which the caller knows it. */
        struct Member
        {
            PlacedSolid placed;
            std::size_t number;
        };

        /** Is given the numbers and the poses of two solids whose bounds meet. */
        using Visit =
            std::function<void(std::size_t, const Eigen::Isometry3d &, std::size_t, const Eigen::Isometry3d &)>;

        /** Returns its index. It is at the origin until it is moved. */
        std::size_t addBody(std::vector<Member> members);

        /** Watches the solids of two bodies. `pairs` are indices of their members; none stands for all. */
        void watch(std::size_t first, std::size_t second, std::vector<std::pair<std::size_t, std::size_t>> pairs = {});

        void move(std::size_t body, const Eigen::Isometry3d &pose);

        /** For every watched pair that may touch now. */
        void forEachNear(const Visit &visit);

    private:
        struct Body
        {
            std::vector<Member> members;
            Eigen::Vector3d center;  ///< of a ball that holds them
            double radius;
            Eigen::Isometry3d pose{Eigen::Isometry3d::Identity()};
            double odometer{0.};                     ///< none of its points has travelled farther in all
            std::vector<Eigen::Isometry3d> poses{};  ///< of the members; empty until they are needed
        };

        struct Watch
        {
            std::size_t first, second;
            std::vector<std::pair<std::size_t, std::size_t>> pairs;
            double due{0.};  ///< the sum of the two odometers at which they could first touch
        };

        const Eigen::Isometry3d &poseOf(Body &body, std::size_t member);

        /** A lower bound on the gap. */
        double measure(const Watch &watch, const Visit &visit);

        std::vector<Body> bodies_;
        std::vector<Watch> watches_;
    };
}  // namespace ompl_tamp::detail
