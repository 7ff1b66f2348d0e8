#include <ompl_tamp/reactive/detail/Diffeomorphism.h>

#include <ompl_tamp/reactive/detail/Collar.h>

namespace ompl_tamp::detail::reactive
{
    namespace
    {
        double depthIn(const Ring &convex, Vec2 point)
        {
            double least = UNLIMITED;
            for (std::size_t i = 0; i < convex.size(); ++i)
                least = std::min(least,
                                 (point - nearestOnSegment(point, convex[i], convex[(i + 1) % convex.size()])).norm());
            return least;
        }

        double power18(double x)
        {
            const double square = x * x, eighth = square * square * square * square;
            return eighth * eighth * square;
        }

        /** Rvachev's conjunction a + b - (a^20 + b^20)^(1/20): smooth, and positive exactly where both are. */
        Jet both(const Jet &a, const Jet &b)
        {
            const double scale = std::max({std::abs(a.value), std::abs(b.value), 1e-150});
            const double p = a.value / scale, q = b.value / scale;
            const double norm = scale * std::pow(std::max(1., power18(p) * p * p + power18(q) * q * q), 0.05);
            const double s = a.value / norm, u = b.value / norm, s18 = power18(s), u18 = power18(u);
            const double curve = 19. * s18 * u18 / norm;
            const Vec2 skew{u * a.x - s * b.x, u * a.y - s * b.y};
            Jet result = (1. - s18 * s) * a + (1. - u18 * u) * b;
            result.value = a.value + b.value - norm;
            result.xx -= curve * skew.x * skew.x;
            result.xy -= curve * skew.x * skew.y;
            result.yy -= curve * skew.y * skew.y;
            return result;
        }

        Jet exponential(const Jet &a)
        {
            const double e = std::exp(a.value);
            return a.through(e, e, e);
        }

        /** (1 + a/3)^-3, in place of the published exp(-a). Where a collar narrows to a corner, `a` grows without
           bound, and the exponential would leave the switch less room than a rounding error. The cube keeps two
           derivatives. */
        Jet cutoff(const Jet &a)
        {
            const double r = 1. / (1. + a.value / 3.), cube = r * r * r;
            return a.through(cube, -cube * r, 4. / 3. * cube * r * r);
        }

        Jet heightOver(const Image &at, Vec2 through, Vec2 normal)
        {
            return normal.x * (at.x + -through.x) + normal.y * (at.y + -through.y);
        }
    }  // namespace

    Diffeomorphism::Diffeomorphism(const Area &area, double width)
      : width_(width), hull_(convexHull(area.rings().front()))
    {
        const std::vector<Piece> pieces = cutIntoPieces(area, hull_);
        std::vector<Ring> standing;  // what each piece's place holds by now: the piece, nothing, or its disk
        std::vector<Box2> boxes;
        boxes.reserve(pieces.size());
        for (const Piece &piece : pieces)
            boxes.push_back(boundsOf(standing.emplace_back(piece.corners)));
        const BoxTree tree(boxes);

        for (std::size_t i = 0; i < pieces.size(); ++i)
        {
            const Piece &piece = pieces[i];
            const Ring &corners = piece.corners;
            const bool toDisk = piece.parent == Piece::DISK;
            depth_ = std::max(depth_, piece.depth);
            standing[i].clear();

            const Vec2 center = centerOf(piece, pieces);
            const Vec2 normal = toDisk ? Vec2{} : direction(corners[1] - corners[0]).left();
            const double reach = toDisk ? 0.8 * depthIn(corners, center) : normal.dot(corners[0] - center);
            Ring core = corners;
            if (!toDisk)
                core.insert(core.begin() + 1, center);

            std::vector<const Ring *> others;
            const Box2 near = boundsOf(core).grown(2. * width);
            tree.search([&](const Box2 &box) { return box.overlaps(near); },
                        [&](int k)
                        {
                            if (k != piece.parent && !standing[k].empty() && boxes[k].overlaps(near))
                                others.push_back(&standing[k]);
                        });
            const Ring collar = collarAround(core, !toDisk, width, hull_, others);
            if (toDisk)
            {
                disks_.push_back({center, reach});
                standing[i] = dilated({center}, reach);
            }
            if (collar.size() < 3 || reach <= 0.)
                continue;

            // A thin collar gets a soft switch, which would otherwise collapse onto the piece's edges.
            double softness = UNLIMITED;
            for (std::size_t k = toDisk ? 0 : 1; k < corners.size(); ++k)
            {
                const Vec2 middle = 0.5 * (corners[k] + corners[(k + 1) % corners.size()]);
                softness = std::min(softness, 0.3 * depthIn(collar, middle) / (middle - center).norm());
            }
            purges_.push_back({boundsOf(collar), center, normal, reach, softness, wallsOf(core), wallsOf(collar)});
        }
    }

    std::vector<Diffeomorphism::Wall> Diffeomorphism::wallsOf(const Ring &ring)
    {
        std::vector<Wall> walls;
        for (std::size_t i = 0; i < ring.size(); ++i)
            if (const Vec2 edge = ring[(i + 1) % ring.size()] - ring[i]; edge.norm() > 1e-9)
                walls.push_back({ring[i], direction(edge).left()});
        return walls;
    }

    Jet Diffeomorphism::conjunction(const std::vector<Wall> &walls, const Image &at)
    {
        Jet all = heightOver(at, walls.front().through, walls.front().inward);
        for (auto wall = walls.begin() + 1; wall != walls.end(); ++wall)
            all = both(all, heightOver(at, wall->through, wall->inward));
        return all;
    }

    Image Diffeomorphism::apply(const Purge &purge, const Image &at) const
    {
        const auto outside = [&](const Wall &wall) { return wall.inward.dot(at.point() - wall.through) <= 1e-13; };
        if (purge.collar.empty() || purge.core.empty() ||
            std::any_of(purge.collar.begin(), purge.collar.end(), outside))
            return at;
        const Jet gamma = -1. * conjunction(purge.core, at), inCollar = conjunction(purge.collar, at);
        if (gamma.value >= width_ || inCollar.value <= 0.)
            return at;

        const Image ray{at.x + -purge.center.x, at.y + -purge.center.y};
        const Jet squared = ray.x * ray.x + ray.y * ray.y;
        const double norm = std::sqrt(squared.value);
        const Jet length = squared.through(norm, 0.5 / norm, -0.25 / (norm * squared.value));

        Jet sigma{1.};
        if (gamma.value > 0.)
        {
            const Jet logNear = gamma * reciprocal(gamma + -width_);
            const Jet weight = exponential(logNear) * cutoff(purge.softness * (length * reciprocal(inCollar)));
            const double near = std::exp(logNear.value);
            sigma = weight * reciprocal(weight + logNear.through(-std::expm1(logNear.value), -near, -near));
        }
        const bool toDisk = purge.normal.squaredNorm() == 0.;
        const Jet nu = purge.reach * reciprocal(toDisk ? length : heightOver(at, purge.center, purge.normal));
        const Jet slide = sigma * (nu + -1.);
        return {at.x + slide * ray.x, at.y + slide * ray.y};
    }

    Image Diffeomorphism::operator()(Vec2 point) const
    {
        Image image = Image::identity(point);
        for (const Purge &purge : purges_)
            if (purge.bounds.depth(image.point()) > 0.)
                image = apply(purge, image);
        return image;
    }
}  // namespace ompl_tamp::detail::reactive
