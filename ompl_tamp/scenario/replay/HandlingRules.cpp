#include <ompl_tamp/scenario/replay/HandlingRules.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        constexpr double DEGREE = M_PI / 180., REQUIRED_INSET = 5e-3, CENTRED = 3e-3;

        bool isCylinder(const PlacedSolid &placed)
        {
            return placed.solid.kind() == Solid::Kind::Cylinder;
        }

        Vector3d middleOf(const PlacedSolid &placed)
        {
            return placed.pose * placed.solid.bounds().center();
        }

        /** Whether the solid's bounds, less `inset` on the sides that count, hold the point. */
        bool holdsPoint(const PlacedSolid &placed, const Vector3d &point, double inset,
                        std::optional<int> freeAxis = {})
        {
            const Vector3d local = placed.pose.linear().transpose() * (point - middleOf(placed)),
                           half = placed.solid.bounds().sizes() / 2.;
            for (int axis = 0; axis < 3; ++axis)
                if (axis != freeAxis && (isCylinder(placed) && axis < 2 ? std::hypot(local.x(), local.y())
                                                                        : std::abs(local[axis])) > half[axis] - inset)
                    return false;
            return true;
        }

        std::optional<int> plumbAxis(const PlacedSolid &placed)
        {
            for (int axis = isCylinder(placed) ? 2 : 0; axis < 3; ++axis)
                if (std::abs(placed.pose(2, axis)) >= std::cos(0.5 * DEGREE))
                    return axis;
            return std::nullopt;
        }

        bool isOverTop(const PlacedSolid &placed, const Vector3d &point, double inset)
        {
            return holdsPoint(placed, {point.x(), point.y(), middleOf(placed).z()}, inset, plumbAxis(placed));
        }

        bool standsOn(const PlacedSolid &upper, const PlacedSolid &lower)
        {
            const auto up = plumbAxis(upper), down = plumbAxis(lower);
            return up && down && &upper != &lower && middleOf(upper).z() > middleOf(lower).z() &&
                   std::abs(middleOf(upper).z() - middleOf(lower).z() -
                            (upper.solid.bounds().sizes()[*up] + lower.solid.bounds().sizes()[*down]) / 2.) <=
                       CONTACT_SLACK + 1e-9 &&
                   isOverTop(lower, middleOf(upper), REQUIRED_INSET - 1e-9);
        }

        void addPile(const std::vector<NamedSolid> &objects, const PlacedSolid &base, Vector3d &moment, double &mass)
        {
            const double own = base.solid.bounds().volume() * (isCylinder(base) ? M_PI_4 : 1.);
            moment += own * middleOf(base);
            mass += own;
            for (const NamedSolid &other : objects)
                if (standsOn(other.placed, base))
                    addPile(objects, other.placed, moment, mass);
        }

        struct Support
        {
            const PlacedSolid *placed{nullptr};
            std::string name{};
            bool movable{false};
        };

        /** There may be several, such as a table and a thin mat on it. */
        std::vector<Support> supportsUnder(const SolidWorld &world, const std::vector<NamedSolid> &objects,
                                           const PlacedSolid &placed)
        {
            std::vector<Support> supports;
            for (const NamedSolid &object : objects)
                if (standsOn(placed, object.placed))
                    supports.push_back({&object.placed, lowerCase(object.name), true});
            for (const SolidWorld::Thing &thing : world.things)
                for (const PlacedSolid &piece : thing.obstacle.pieces)
                    if ((isCylinder(piece) || piece.solid.kind() == Solid::Kind::Box) && standsOn(placed, piece))
                        supports.push_back({&piece, lowerCase(thing.name)});
            return supports;
        }
    }  // namespace

    void requireNothingOn(const std::vector<NamedSolid> &objects, std::size_t object)
    {
        const auto &[name, placed] = objects[object];
        for (const NamedSolid &other : objects)
            if (standsOn(other.placed, placed))
                throw Fault(quote(other.name) + " rests on " + quote(name));
    }

    void requireJawsFit(const Gripper &gripper, const Eigen::Isometry3d &tool, const NamedSolid &object)
    {
        const auto &[name, placed] = object;
        const Vector3d closing = placed.pose.linear().transpose() * tool.linear() * gripper.closing,
                       point = placed.pose.linear().transpose() * (tool.translation() - middleOf(placed));
        int axis = 0;
        const double skew = isCylinder(placed) ? std::asin(std::min(1., std::abs(closing.z())))
                                               : std::acos(std::min(1., closing.cwiseAbs().maxCoeff(&axis)));
        if (skew > 3. * DEGREE)
            throw Fault("the jaws are " + formatNumber(skew / DEGREE, 3) + " degrees from square on " + quote(name));
        if (placed.solid.bounds().sizes()[axis] > gripper.opening)
            throw Fault(quote(name) + " is too wide for the jaws");
        if ((isCylinder(placed) ? std::hypot(point.x(), point.y()) : std::abs(point[axis])) > CENTRED)
            throw Fault("the jaws are not centred on " + quote(name));
        if (!holdsPoint(placed, tool.translation(), REQUIRED_INSET))
            throw Fault("the tool point is not 5 mm inside " + quote(name));
    }

    void requireSoundRelease(const SolidWorld &world, const ArmTrace::Bound &bound,
                             const std::vector<NamedSolid> &objects)
    {
        const auto &[name, placed] = objects[ArmTrace::find(objects, bound.release)];
        const std::vector<Support> supports = supportsUnder(world, objects, placed);
        const auto asked = std::find_if(supports.begin(), supports.end(),
                                        [&](const Support &support)
                                        { return bound.onto.empty() ? !support.movable : support.name == bound.onto; });
        if (asked == supports.end())
            throw Fault(quote(name) + " does not rest upright on " +
                        (bound.onto.empty() ? "an obstacle" : quote(bound.onto)));
        if (!bound.in.empty())
        {
            const PlacedSolid &region = world.regions[ArmTrace::find(world.regions, bound.in)].placed;
            const Eigen::AlignedBox3d extent = PlacedSolid{placed.solid, region.pose.inverse() * placed.pose}.bounds();
            if ((extent.max().cwiseMax(-extent.min()) - region.solid.bounds().max()).maxCoeff() > CONTACT_SLACK)
                throw Fault(quote(name) + " is not wholly inside " + quote(bound.in));
        }
        for (Support support = *asked; support.movable;)
        {
            Vector3d moment = Vector3d::Zero();
            double mass = 0.;
            addPile(objects, *support.placed, moment, mass);
            const std::vector<Support> below = supportsUnder(world, objects, *support.placed);
            if (below.empty() || !isOverTop(*support.placed, moment / mass, 0.) ||
                !isOverTop(*below[0].placed, moment / mass, 0.))
                throw Fault("the pile on " + quote(support.name) + " topples");
            support = below[0];
        }
    }

    void requireBaseOver(const NamedSolid &region, const double *configuration)
    {
        if (!isOverTop(region.placed, {configuration[0], configuration[1], 0.}, -CONTACT_SLACK))
            throw Fault("the base is not over " + quote(region.name));
    }
}  // namespace ompl_tamp::detail
