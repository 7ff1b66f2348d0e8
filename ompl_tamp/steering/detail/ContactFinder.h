#pragma once

#include <ompl_tamp/steering/detail/ChartedSystem.h>

namespace ompl_tamp::detail::steering
{
    /** A half-space that stands for an obstacle near one point of its surface. */
    struct ContactPlane
    {
        Values point;
        Values normal;  ///< outwards; its product with a displacement is a distance in units
    };

    /** One place along a trajectory, with what it has learnt of the obstacles around it. */
    struct ContactProbe
    {
        double share;                        ///< of its knot
        Values anchor{};                     ///< the last place where it was valid; empty if it never was
        std::vector<ContactPlane> planes{};  ///< the newest last
    };

    /** Turns a validity checker into half-spaces. The surface is found by bisection from a valid point. Its normal is
        the gradient of the clearance, or where there is none, is fitted to rays along the axes. */
    class ContactFinder
    {
    public:
        /** Distances are measured in `units`, one for each axis. `geometric` lists the axes that validity depends on.
         */
        ContactFinder(ChartedSystem &system, Values units, std::vector<std::size_t> geometric);

        /** Brings a probe's planes up to date for its new `point`. Returns whether that is valid. The probe counts as a
            segment of the displacement `span` about the point, checked in `parts`. That thickens thin obstacles along
           the trajectory. */
        bool update(ContactProbe &probe, const Values &point, const Values &span, std::size_t parts);

        /** How far outside `plane` a point is, in units. */
        double height(const ContactPlane &plane, const Values &point);

    private:
        bool isValid(const Values &point);

        /** Moves `from` by a distance along a plane's normal. */
        const Values &along(const ContactPlane &plane, const Values &from, double distance);

        /** Finds a valid point near an invalid one. False if there is none. */
        bool findAnchor(ContactProbe &probe, const Values &point);

        bool fitToClearance(const Values &point, ContactPlane &plane);
        bool fitToRays(const Values &origin, ContactPlane &plane);

        /** The distance along an axis to the first invalid point, which is negative backwards; 0 if there is none near.
         */
        double castRay(const Values &origin, std::size_t axis);

        /** Scales a normal to unit length. Returns the length that it had. */
        double normalize(Values &normal) const;

        void remember(ContactProbe &probe, const ContactPlane &plane) const;

        ChartedSystem &system_;
        const Chart &chart_;
        Values units_;
        std::vector<std::size_t> geometric_;
        double steepest_{0.};  ///< the largest change of the clearance over a unit that has been seen
        const Values *span_{nullptr};
        std::size_t parts_{1};
        Values point_, displacement_, inside_, swept_;
        ContactPlane plane_;
    };

    /** The axes that validity depends on, as far as random points and the line from `start` to `end` show. */
    std::vector<std::size_t> findGeometricAxes(ChartedSystem &system, const Values &start, const Values &end);
}  // namespace ompl_tamp::detail::steering
