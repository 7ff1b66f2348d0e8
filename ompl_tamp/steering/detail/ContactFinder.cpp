#include <ompl_tamp/steering/detail/ContactFinder.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        // Distances are in units, each about what its axis moves in one knot.

        /** An obstacle farther off than this cannot matter to the next step. */
        constexpr double NEAR = 1.5;

        /** Rays start this far outside the surface, and are this long. A ray that misses leaves out a slope of under
            their ratio. */
        constexpr double RAY_OFFSET = 0.04, RAY_LENGTH = 0.8;

        /** A plane is a false wall if the place this far behind it is free, as past a corner. */
        constexpr double BEHIND = 0.08;

        /** Two faces of a corner, or both walls of a corridor, and one more. */
        constexpr std::size_t PLANES_PER_PROBE = 3;

        /** A plane replaces one whose normal has at least this cosine with its own. */
        constexpr double SAME_FACE = 0.8;

        constexpr int BISECTIONS = 7;

        /** The lengths at which a ray is tested. Short ones come first, or a long one could pass through a thin wall.
           The least is taken to be free, since the search between them is on a logarithmic scale. */
        constexpr std::array RAY_STAGES{2. * RAY_OFFSET, RAY_LENGTH / 3., RAY_LENGTH};
        constexpr double LEAST_RAY = RAY_OFFSET / 16.;

        /** A valid point is looked for this far outside the newest plane, and then along each axis at distances that
            double this many times. */
        constexpr std::array ANCHOR_HEIGHTS{2. * BEHIND, NEAR / 3.};
        constexpr int ANCHOR_DOUBLINGS = 8;

        /** A valid point this far behind a plane shows that the plane is wrong. */
        constexpr double DISPROVING_DEPTH = BEHIND / 4.;

        /** Brings a valid point and an invalid one together. */
        template <typename Test>
        void bisect(const Chart &chart, const Test &isValid, Values &valid, Values &invalid, Values &middle, int steps)
        {
            for (int i = 0; i < steps; ++i)
            {
                chart.interpolate(valid.data(), invalid.data(), 0.5, middle.data());
                std::swap(isValid(middle) ? valid : invalid, middle);
            }
        }
    }  // namespace

    ContactFinder::ContactFinder(ChartedSystem &system, Values units, std::vector<std::size_t> geometric)
      : system_(system)
      , chart_(system.chart)
      , units_(std::move(units))
      , geometric_(std::move(geometric))
      , point_(chart_.size())
      , displacement_(chart_.axes())
    {
        if (geometric_.empty())
            for (std::size_t axis = 0; axis < chart_.axes(); ++axis)
                geometric_.push_back(axis);
    }

    bool ContactFinder::isValid(const Values &point)
    {
        swept_.resize(point.size());
        for (std::size_t i = 0; i < parts_ && parts_ > 1; ++i)
        {
            chart_.plus(point.data(), span_->data(), (static_cast<double>(i) + 0.5) / static_cast<double>(parts_) - 0.5,
                        swept_.data());
            if (!system_.isValid(swept_.data()))
                return false;
        }
        if (parts_ == 1 || !system_.ownValidator)
            return system_.isValid(point.data());
        Values behind = point;
        chart_.plus(point.data(), span_->data(), -0.5, behind.data());
        chart_.plus(point.data(), span_->data(), 0.5, swept_.data());
        return system_.allowsMotion(behind.data(), swept_.data());
    }

    double ContactFinder::height(const ContactPlane &plane, const Values &point)
    {
        chart_.minus(point.data(), plane.point.data(), displacement_.data());
        return std::inner_product(displacement_.begin(), displacement_.end(), plane.normal.begin(), 0.);
    }

    const Values &ContactFinder::along(const ContactPlane &plane, const Values &from, double distance)
    {
        for (std::size_t axis = 0; axis < units_.size(); ++axis)
            displacement_[axis] = plane.normal[axis] * units_[axis] * units_[axis];
        chart_.plus(from.data(), displacement_.data(), distance, point_.data());
        return point_;
    }

    double ContactFinder::normalize(Values &normal) const
    {
        double square = 0.;
        for (std::size_t axis = 0; axis < units_.size(); ++axis)
            square += std::pow(normal[axis] * units_[axis], 2);
        for (double &slope : normal)
            slope /= square > 0. ? std::sqrt(square) : 1.;
        return std::sqrt(square);
    }

    void ContactFinder::remember(ContactProbe &probe, const ContactPlane &plane) const
    {
        const auto isSameFace = [&](const ContactPlane &old)
        {
            double cosine = 0.;
            for (std::size_t axis = 0; axis < units_.size(); ++axis)
                cosine += old.normal[axis] * plane.normal[axis] * units_[axis] * units_[axis];
            return cosine > SAME_FACE;
        };
        auto &planes = probe.planes;
        auto slot = std::find_if(planes.begin(), planes.end(), isSameFace);
        if (slot == planes.end())
            slot = planes.size() < PLANES_PER_PROBE ? planes.emplace(planes.end()) : planes.begin();
        *slot = plane;
        std::rotate(slot, slot + 1, planes.end());
    }

    bool ContactFinder::fitToClearance(const Values &point, ContactPlane &plane)
    {
        constexpr double DIFFERENCE = 1e-4;
        const double clearance = system_.clearance(point.data());
        if (!(clearance >= 0.) || (steepest_ > 0. && clearance > NEAR * steepest_))
            return false;
        plane.normal.assign(units_.size(), 0.);
        for (const std::size_t axis : geometric_)
        {
            point_ = point;
            chart_.nudge(point_.data(), axis, DIFFERENCE * units_[axis]);
            plane.normal[axis] = (system_.clearance(point_.data()) - clearance) / (DIFFERENCE * units_[axis]);
        }
        const double slope = normalize(plane.normal);
        if (!(clearance < NEAR * slope && std::isfinite(slope)))
            return false;
        steepest_ = std::max(steepest_, slope);
        plane.point = along(plane, point, -clearance / slope);
        return true;
    }

    double ContactFinder::castRay(const Values &origin, std::size_t axis)
    {
        const auto isFree = [&](double distance)
        {
            point_ = origin;
            chart_.nudge(point_.data(), axis, distance * units_[axis]);
            return isValid(point_);
        };
        double free = LEAST_RAY;
        for (const double length : RAY_STAGES)
        {
            for (const double side : {1., -1.})
                if (!isFree(side * length))
                {
                    double blocked = length;
                    for (int i = 0; i < BISECTIONS - 1; ++i)
                    {
                        const double middle = std::sqrt(free * blocked);
                        (isFree(side * middle) ? free : blocked) = middle;
                    }
                    return side * std::sqrt(free * blocked) * units_[axis];
                }
            free = length;
        }
        return 0.;
    }

    bool ContactFinder::fitToRays(const Values &origin, ContactPlane &plane)
    {
        plane.normal.assign(units_.size(), 0.);
        for (const std::size_t axis : geometric_)
            if (const double distance = castRay(origin, axis); distance != 0.)
                plane.normal[axis] = -1. / distance;
        return normalize(plane.normal) > 0.;
    }

    bool ContactFinder::findAnchor(ContactProbe &probe, const Values &point)
    {
        if (!probe.planes.empty())
            for (const double beyond : ANCHOR_HEIGHTS)
            {
                const ContactPlane &plane = probe.planes.back();
                if (isValid(along(plane, point, std::max(0., -height(plane, point)) + beyond)))
                {
                    probe.anchor = point_;
                    return true;
                }
            }
        for (int doubling = 0; probe.anchor.empty() && doubling < ANCHOR_DOUBLINGS; ++doubling)
            for (std::size_t i = 0; i < 2 * geometric_.size() && probe.anchor.empty(); ++i)
            {
                point_ = point;
                chart_.nudge(point_.data(), geometric_[i / 2],
                             std::ldexp(i % 2 == 0 ? BEHIND : -BEHIND, doubling) * units_[geometric_[i / 2]]);
                if (isValid(point_))
                    probe.anchor = point_;
            }
        return !probe.anchor.empty();
    }

    bool ContactFinder::update(ContactProbe &probe, const Values &point, const Values &span, std::size_t parts)
    {
        span_ = &span;
        parts_ = parts;
        const auto isStale = [&](const ContactPlane &plane)
        {
            const double above = height(plane, point);
            return above > NEAR || isValid(along(plane, point, -above - BEHIND));
        };
        if (isValid(point))
        {
            probe.anchor = point;
            const auto isDisproved = [&](const ContactPlane &plane)
            { return height(plane, point) < -DISPROVING_DEPTH || isStale(plane); };
            probe.planes.erase(std::remove_if(probe.planes.begin(), probe.planes.end(), isDisproved),
                               probe.planes.end());
            if (system_.hasCheapClearance() && fitToClearance(point, plane_))
                remember(probe, plane_);
            return true;
        }
        if (!findAnchor(probe, point))
            return false;

        // Without anything better, the surface is taken to be square to the way out.
        ContactPlane outwards{probe.anchor, Values(units_.size())};
        chart_.minus(probe.anchor.data(), point.data(), displacement_.data());
        for (const std::size_t axis : geometric_)
            outwards.normal[axis] = displacement_[axis] / (units_[axis] * units_[axis]);
        normalize(outwards.normal);
        inside_ = point;
        bisect(
            chart_, [this](const Values &middle) { return isValid(middle); }, outwards.point, inside_, point_,
            BISECTIONS);

        bool fitted = parts == 1 && system_.hasClearance() && fitToClearance(outwards.point, plane_) &&
                      height(plane_, point) < 0.;
        if (!fitted)
        {
            inside_ = along(outwards, outwards.point, RAY_OFFSET);
            plane_.point = outwards.point;
            fitted = isValid(inside_) && fitToRays(inside_, plane_) && height(plane_, point) < 0.;
        }
        probe.planes.erase(std::remove_if(probe.planes.begin(), probe.planes.end(), isStale), probe.planes.end());
        remember(probe, fitted ? plane_ : outwards);
        return false;
    }

    std::vector<std::size_t> findGeometricAxes(ChartedSystem &system, const Values &start, const Values &end)
    {
        // At the surface of an obstacle, a small move along any axis that matters changes the answer.
        constexpr int TRIES = 400, ON_THE_LINE = 100, SURFACES = 12, TRIES_OF_THE_REST = 200;
        constexpr double SHARE = 0.03;
        const Chart &chart = system.chart;
        std::vector<bool> matters(chart.axes());
        Values valid = start, outside, inside(chart.size()), probe = inside;
        const auto findsSurface = [&]
        {
            if (system.isValid(inside.data()))
            {
                valid = inside;
                return false;
            }
            bisect(
                chart, [&](const Values &middle) { return system.isValid(middle.data()); }, outside = valid, inside,
                probe, 2 * BISECTIONS);
            for (std::size_t k = 0; k < 2 * matters.size(); ++k)
                if (!matters[k / 2])
                {
                    probe = outside;
                    chart.nudge(probe.data(), k / 2, (k % 2 == 0 ? SHARE : -SHARE) * system.survey.ranges[k / 2]);
                    matters[k / 2] = !system.isValid(probe.data());
                }
            return true;
        };
        for (int i = 0, surfaces = 0; i < TRIES && surfaces < SURFACES; ++i)
        {
            if (i < ON_THE_LINE && surfaces == 0)
                chart.interpolate(start.data(), end.data(), (i + 0.5) / ON_THE_LINE, inside.data());
            else
                system.sample(inside.data());
            surfaces += findsSurface() ? 1 : 0;
        }

        // One kind of surface, such as a hitch's limit, may have been all that was met. So only the other axes move
        // now.
        Values displacement(chart.axes());
        for (int i = 0; i < TRIES_OF_THE_REST && std::count(matters.begin(), matters.end(), false) > 0; ++i)
        {
            system.sample(probe.data());
            if (system.isValid(probe.data()))
                valid = probe;
            system.sample(probe.data());
            chart.minus(probe.data(), valid.data(), displacement.data());
            for (std::size_t axis = 0; axis < matters.size(); ++axis)
                displacement[axis] = matters[axis] ? 0. : displacement[axis];
            chart.plus(valid.data(), displacement.data(), 1., inside.data());
            findsSurface();
        }
        std::vector<std::size_t> axes;
        for (std::size_t axis = 0; axis < matters.size(); ++axis)
            if (matters[axis])
                axes.push_back(axis);
        return axes;
    }
}  // namespace ompl_tamp::detail::steering
