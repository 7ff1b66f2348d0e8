#include <ompl_tamp/reactive/detail/Pieces.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/geometry/detail/Geos.h>

#include <map>

namespace ompl_tamp::detail::reactive
{
    namespace
    {
        using Face = std::vector<int>;
        using Side = std::pair<int, int>;

        constexpr double COLLINEAR = 1e-9;

        bool turnsLeft(Vec2 a, Vec2 b, Vec2 c)
        {
            return (b - a).cross(c - b) > COLLINEAR;
        }

        /** Keeps the first two corners, which may bound a lid. */
        Ring withoutFlatCorners(const Ring &ring)
        {
            Ring kept{ring[0], ring[1]};
            for (std::size_t i = 2; i < ring.size(); ++i)
                if ((ring[i] - nearestOnSegment(ring[i], kept.back(), ring[(i + 1) % ring.size()])).norm() > COLLINEAR)
                    kept.push_back(ring[i]);
            return kept;
        }

        std::vector<Face> triangulate(const Geos &geos, const Ring &ring)
        {
            std::vector<Face> faces;
            if (isConvex(ring))
            {
                faces.emplace_back(ring.size());
                std::iota(faces[0].begin(), faces[0].end(), 0);
                return faces;
            }
            std::map<std::pair<double, double>, int> index;
            for (std::size_t i = 0; i < ring.size(); ++i)
                index[{ring[i].x, ring[i].y}] = static_cast<int>(i);
            for (const auto &triangle : geos.polygons(
                     geos.own(GEOSConstrainedDelaunayTriangulation_r(geos.handle(), geos.polygon(ring).get()))))
            {
                Face &face = faces.emplace_back();
                for (const Vec2 corner : triangle.front())
                    face.push_back(index[{corner.x, corner.y}]);
                if (signedArea(triangle.front()) < 0.)
                    std::reverse(face.begin(), face.end());
            }
            return faces;
        }

        void startAt(Face &face, int corner)
        {
            std::rotate(face.begin(), std::find(face.begin(), face.end(), corner), face.end());
        }

        /** Deletes diagonals, longest first, while the faces stay strictly convex. Returns the face left of each side.
         */
        std::map<Side, int> mergeFaces(const Ring &ring, std::vector<Face> &faces)
        {
            std::map<Side, int> owner;
            const auto claim = [&](int f)
            {
                for (std::size_t i = 0; i < faces[f].size(); ++i)
                    owner[{faces[f][i], faces[f][(i + 1) % faces[f].size()]}] = f;
            };
            for (int f = 0; f < static_cast<int>(faces.size()); ++f)
                claim(f);
            std::vector<Side> diagonals;
            for (const auto &[side, face] : owner)
                if (side.first < side.second && owner.count({side.second, side.first}) != 0)
                    diagonals.push_back(side);
            const auto length = [&](Side side) { return (ring[side.first] - ring[side.second]).squaredNorm(); };
            std::stable_sort(diagonals.begin(), diagonals.end(), [&](Side a, Side b) { return length(a) > length(b); });
            for (const auto &[a, b] : diagonals)
            {
                const int kept = owner[{a, b}];
                Face &left = faces[kept], &right = faces[owner[{b, a}]];
                startAt(left, b);
                startAt(right, a);
                if (!turnsLeft(ring[left[left.size() - 2]], ring[a], ring[right[1]]) ||
                    !turnsLeft(ring[right[right.size() - 2]], ring[b], ring[left[1]]))
                    continue;
                left.insert(left.end(), right.begin() + 1, right.end() - 1);
                right.clear();
                owner.erase({a, b});
                owner.erase({b, a});
                claim(kept);
            }
            return owner;
        }

        /** Appends the tree of one anticlockwise obstacle, root first. A pocket's lid is its first edge. */
        void appendTree(const Geos &geos, const Ring &outline, int target, std::vector<Piece> &pieces)
        {
            const Ring ring = withoutFlatCorners(outline);
            if (ring.size() < 3)
                return;
            std::vector<Face> faces = triangulate(geos, ring);
            const std::map<Side, int> owner = mergeFaces(ring, faces);
            const auto cornersOf = [&](const Face &face)
            {
                Ring corners;
                for (const int i : face)
                    corners.push_back(ring[i]);
                return corners;
            };
            if (faces.empty() || (target == Piece::HULL && owner.count({0, 1}) == 0))
                throw Error("an obstacle is too degenerate to cut into pieces");
            const auto smaller = [&](const Face &a, const Face &b)
            { return signedArea(cornersOf(a)) < signedArea(cornersOf(b)); };
            Face &root = target == Piece::HULL ? faces[owner.at({0, 1})]
                                               : *std::max_element(faces.begin(), faces.end(), smaller);
            if (target == Piece::HULL)
                startAt(root, 0);

            const std::size_t first = pieces.size();
            pieces.push_back({cornersOf(root), target, 1});
            std::vector<Face> queue{std::move(root)};
            for (std::size_t at = 0; at < queue.size(); ++at)
                for (std::size_t i = 0; i < queue[at].size(); ++i)
                {
                    const Side across{queue[at][(i + 1) % queue[at].size()], queue[at][i]};
                    const auto child = owner.find(across);
                    if (child == owner.end() || faces[child->second].empty())
                        continue;
                    startAt(queue.emplace_back(std::move(faces[child->second])), across.first);
                    pieces.push_back(
                        {cornersOf(queue.back()), static_cast<int>(first + at), pieces[first + at].depth + 1});
                }
        }

        bool liesOn(const Ring &hull, Vec2 point)
        {
            for (std::size_t i = 0; i < hull.size(); ++i)
                if ((point - nearestOnSegment(point, hull[i], hull[(i + 1) % hull.size()])).norm() < COLLINEAR)
                    return true;
            return false;
        }
    }  // namespace

    std::vector<Piece> cutIntoPieces(const Area &area, const Ring &hull)
    {
        const Geos geos;
        std::vector<Piece> pieces;
        Ring outline = area.rings().front();
        const auto marked = [&](Vec2 corner) { return liesOn(hull, corner); };
        std::rotate(outline.begin(), std::find_if(outline.begin(), outline.end(), marked), outline.end());
        outline.push_back(outline.front());
        for (auto from = outline.begin(); from + 1 != outline.end();)
        {
            const auto to = std::find_if(from + 1, outline.end() - 1, marked);
            Ring pocket{*from};
            std::reverse_copy(from + 1, to + 1, std::back_inserter(pocket));
            appendTree(geos, pocket, Piece::HULL, pieces);
            from = to;
        }
        for (auto hole = area.rings().begin() + 1; hole != area.rings().end(); ++hole)
            appendTree(geos, Ring(hole->rbegin(), hole->rend()), Piece::DISK, pieces);

        std::reverse(pieces.begin(), pieces.end());
        for (Piece &piece : pieces)
            if (piece.parent >= 0)
                piece.parent = static_cast<int>(pieces.size()) - 1 - piece.parent;
        return pieces;
    }
}  // namespace ompl_tamp::detail::reactive
