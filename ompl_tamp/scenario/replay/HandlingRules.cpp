#include <ompl_tamp/scenario/replay/HandlingRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        /** A face may slope by half a degree and be level. A centre of mass must be so far inside its support's edge.
         */
        constexpr double MOST_SLOPE = M_PI / 360., REQUIRED_INSET = 5e-3;

        /** Edges are sampled this finely, and a support polygon is measured in so many directions. */
        constexpr double EDGE_SPACING = 5e-4;
        constexpr int POLYGON_DIRECTIONS = 48;

        using Facet = std::array<Vector3d, 3>;

        /** Wound anticlockwise from outside. */
        std::vector<Facet> facetsOf(const PlacedSolid &placed)
        {
            const Mesh mesh = fineSurface(placed.solid);
            std::vector<Facet> facets;
            double volume = 0.;
            for (const auto &[a, b, c] : mesh.triangles)
            {
                const Vector3d &origin = mesh.vertices[0];
                volume += (mesh.vertices[a] - origin).cross(mesh.vertices[b] - origin).dot(mesh.vertices[c] - origin);
                facets.push_back(
                    {placed.pose * mesh.vertices[a], placed.pose * mesh.vertices[b], placed.pose * mesh.vertices[c]});
            }
            for (Facet &facet : facets)
                if (volume < 0.)
                    std::swap(facet[1], facet[2]);
            return facets;
        }

        /** The first moments, and then the volume. A surface with a large hole is taken as a sheet of 1 mm. */
        Eigen::Vector4d momentsOf(const PlacedSolid &placed)
        {
            const Vector3d middle = placed.pose * placed.solid.bounds().center();
            Eigen::Vector4d body = Eigen::Vector4d::Zero(), sheet = body;
            Vector3d hole = Vector3d::Zero();
            for (const auto &[a, b, c] : facetsOf(placed))
            {
                const Vector3d normal = (b - a).cross(c - a);
                hole += normal / 2.;
                body += normal.dot(a - middle) / 6. * ((a + b + c + middle) / 4.).homogeneous();
                sheet += normal.norm() / 2. * ((a + b + c) / 3.).homogeneous();
            }
            return hole.norm() < 0.01 * sheet.w() && body.w() > 1e-9 * sheet.w() ? body : Eigen::Vector4d(1e-3 * sheet);
        }

        bool isUnder(const Facet &facet, const Vector3d &point)
        {
            const auto turn = [&](int i) { return (facet[(i + 1) % 3] - facet[i]).cross(point - facet[i]).z(); };
            const auto [least, most] = std::minmax({turn(0), turn(1), turn(2)});
            return (least >= 0. || most <= 0.) && least != most;
        }

        /** Where one solid stands on level faces of another, as points on the edges of both. */
        class Footing
        {
        public:
            Footing(const PlacedSolid &upper, const PlacedSolid &lower)
            {
                const Solid::Kind kind = lower.solid.kind();
                Eigen::AlignedBox3d around = upper.bounds();
                const double bottom = around.min().z(), sole = bottom + CONTACT_SLACK;
                around.min().z() -= CONTACT_SLACK;
                around.max().z() = sole;
                if (&upper == &lower || kind == Solid::Kind::Sphere || kind == Solid::Kind::Octree ||
                    kind == Solid::Kind::Cloud || around.exteriorDistance(lower.bounds()) > 1e-9)
                    return;
                std::vector<Facet> tops, soles;
                for (const Facet &facet : facetsOf(lower))
                    if (const Vector3d normal = (facet[1] - facet[0]).cross(facet[2] - facet[0]);
                        normal.z() > std::cos(MOST_SLOPE) * normal.norm() &&
                        around.exteriorDistance(Eigen::AlignedBox3d(facet[0]).extend(facet[1]).extend(facet[2])) <=
                            1e-9)
                        tops.push_back(facet);
                if (tops.empty())
                    return;
                for (const Facet &facet : facetsOf(upper))
                {
                    if (std::max({facet[0].z(), facet[1].z(), facet[2].z()}) <= sole)
                        soles.push_back(facet);
                    if (std::min({facet[0].z(), facet[1].z(), facet[2].z()}) <= sole)
                        addEdges(facet, around, foot_);
                }
                std::vector<Vector3d> rims;
                for (const Facet &top : tops)
                    addEdges(top, around, rims);
                const auto keepOver = [&](const std::vector<Vector3d> &points, const std::vector<Facet> &facets)
                {
                    for (const Vector3d &point : points)
                        if (std::any_of(facets.begin(), facets.end(),
                                        [&](const Facet &facet) { return isUnder(facet, point); }))
                            contact_.push_back(point);
                };
                keepOver(foot_, tops);
                keepOver(rims, soles);
            }

            /** Whether they meet over an area, and not only edge to edge. */
            bool exists() const
            {
                if (contact_.empty())
                    return false;
                for (int i = 0; i < POLYGON_DIRECTIONS / 2; ++i)
                    if (reachOf(contact_, contact_[0], i) + reachOf(contact_, contact_[0], i + POLYGON_DIRECTIONS / 2) <
                        EDGE_SPACING / 10.)
                        return false;
                return true;
            }

            /** Whether a centre of mass is `inset` inside the support polygon, or about as far as the foot allows. */
            bool bears(const Vector3d &center, double inset) const
            {
                constexpr double keptShare = 0.9;
                double own = UNLIMITED, supported = UNLIMITED;
                for (int i = 0; i < POLYGON_DIRECTIONS; ++i)
                {
                    own = std::min(own, reachOf(foot_, center, i));
                    supported = std::min(supported, reachOf(contact_, center, i));
                }
                return supported >= std::clamp(keptShare * own, 0., inset) - EDGE_SPACING;
            }

        private:
            static void addEdges(const Facet &facet, const Eigen::AlignedBox3d &within, std::vector<Vector3d> &points)
            {
                constexpr double mostSamples = 1e5;
                for (int edge = 0; edge < 3; ++edge)
                {
                    const Vector3d &from = facet[edge], along = facet[(edge + 1) % 3] - from;
                    const int count = static_cast<int>(std::min(mostSamples, std::ceil(along.norm() / EDGE_SPACING)));
                    for (int i = 0; i < count; ++i)
                        if (const Vector3d point = from + along * i / count; within.exteriorDistance(point) <= 1e-9)
                            points.push_back(point);
                }
            }

            static double reachOf(const std::vector<Vector3d> &points, const Vector3d &from, int direction)
            {
                const Vec2 axis = Vec2::unit(2. * M_PI * direction / POLYGON_DIRECTIONS);
                double most = -UNLIMITED;
                for (const Vector3d &point : points)
                    most = std::max(most, axis.dot({point.x() - from.x(), point.y() - from.y()}));
                return most;
            }

            std::vector<Vector3d> foot_, contact_;
        };

        bool standsOn(const PlacedSolid &upper, const PlacedSolid &lower)
        {
            return upper.bounds().min().z() > lower.bounds().min().z() && Footing(upper, lower).exists();
        }

        Eigen::Vector4d momentsOfPile(const std::vector<NamedSolid> &objects, const PlacedSolid &base)
        {
            Eigen::Vector4d sum = momentsOf(base);
            for (const NamedSolid &other : objects)
                if (standsOn(other.placed, base))
                    sum += momentsOfPile(objects, other.placed);
            return sum;
        }

        struct Support
        {
            const PlacedSolid *placed{nullptr};
            std::string name{};
            bool movable{false};
        };

        /** There may be several, such as a table and a thin mat on it. */
        std::vector<Support> supportsUnder(const SolidWorld &world, const std::vector<NamedSolid> &objects,
                                           const PlacedSolid &placed, double inset)
        {
            const Vector3d center = momentsOf(placed).hnormalized();
            std::vector<Support> supports;
            for (const NamedSolid &object : objects)
                if (standsOn(placed, object.placed) && Footing(placed, object.placed).bears(center, inset))
                    supports.push_back({&object.placed, lowerCase(object.name), true});
            for (const SolidWorld::Thing &thing : world.things)
                for (const PlacedSolid &piece : thing.obstacle.pieces)
                    if (Footing(placed, piece).bears(center, inset))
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

    void requireSoundRelease(const SolidWorld &world, const ArmTrace::Bound &bound,
                             const std::vector<NamedSolid> &objects)
    {
        const auto &[name, placed] = objects[ArmTrace::find(objects, bound.release)];
        const std::vector<Support> supports = supportsUnder(world, objects, placed, REQUIRED_INSET);
        const auto asked = std::find_if(supports.begin(), supports.end(),
                                        [&](const Support &support)
                                        { return bound.onto.empty() ? !support.movable : support.name == bound.onto; });
        if (asked == supports.end())
            throw Fault(quote(name) + " does not rest stably on a level face of " +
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
            const std::vector<Support> below = supportsUnder(world, objects, *support.placed, 0.);
            if (below.empty() || !Footing(*support.placed, *below[0].placed)
                                      .bears(momentsOfPile(objects, *support.placed).hnormalized(), 0.))
                throw Fault("the pile on " + quote(support.name) + " topples");
            support = below[0];
        }
    }

    void requireBaseOver(const NamedSolid &region, const double *configuration)
    {
        const PlacedSolid &box = region.placed;
        if (box.solid.bounds().exteriorDistance(
                box.pose.inverse() * Vector3d(configuration[0], configuration[1], box.pose(2, 3))) > CONTACT_SLACK)
            throw Fault("the base is not over " + quote(region.name));
    }
}  // namespace ompl_tamp::detail
