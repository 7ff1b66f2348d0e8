#include <ompl_tamp/geometry/detail/Stance.h>

#include <ompl_tamp/geometry/detail/HullFaces.h>
#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Matrix3d;
        using Eigen::Vector3d;

        /** The number of headings in a quarter turn at which the footprint is compared. */
        constexpr int HEADINGS_COMPARED = 15;
        /** How often the step between headings is then halved. */
        constexpr int HEADING_HALVINGS = 12;

        struct StableFaces
        {
            std::vector<Vector3d> normals;
        };

        Block levelBoxAt(const std::function<Vector3d(const Vector3d &)> &farthest, double yaw)
        {
            Block block{Eigen::Isometry3d(Eigen::AngleAxisd(yaw, Vector3d::UnitZ())), Vector3d::Zero(), false};
            Vector3d center;
            for (int i = 0; i < 3; ++i)
            {
                const Vector3d axis = block.frame.linear().col(i);
                const double high = axis.dot(farthest(axis)), low = axis.dot(farthest(-axis));
                block.half[i] = (high - low) / 2.;
                center[i] = (high + low) / 2.;
            }
            block.frame.translate(center);
            return block;
        }

        /** A face is stable if the centre of mass lies over it. */
        StableFaces findStableFaces(const Solid &solid)
        {
            const Vector3d center = Mass::of(solid).center;
            std::vector<std::pair<double, Vector3d>> found;
            for (const Triangle3 &face : hullFaces(solid.surface().vertices))
            {
                const Vector3d normal = face.areaVector().normalized();
                bool isOver = !normal.isZero();
                for (std::size_t i = 0; i < 3; ++i)
                    isOver = isOver && (face.corners[(i + 1) % 3] - face.corners[i])
                                               .normalized()
                                               .cross(center - face.corners[i])
                                               .dot(normal) > -1e-7;
                const auto isSame = [&](const auto &other) { return other.second.isApprox(normal, 1e-3); };
                if (isOver && std::none_of(found.begin(), found.end(), isSame))
                    found.emplace_back(normal.dot(face.corners[0] - center), normal);
            }
            std::stable_sort(found.begin(), found.end(),
                             [](const auto &a, const auto &b) { return a.first < b.first; });
            StableFaces faces;
            for (const auto &entry : found)
                faces.normals.push_back(entry.second);
            if (found.empty())  // the mesh is flat, or has no extent
                faces.normals.emplace_back(-Vector3d::UnitZ());
            return faces;
        }
    }  // namespace

    const std::vector<Vector3d> &stableFaces(const Solid &solid)
    {
        static const std::vector<Vector3d> ofBall{-Vector3d::UnitZ()},
            ofCylinder{-Vector3d::UnitZ(), Vector3d::UnitZ()},
            ofBox{-Vector3d::UnitZ(), Vector3d::UnitZ(),  -Vector3d::UnitY(),
                  Vector3d::UnitY(),  -Vector3d::UnitX(), Vector3d::UnitX()};
        switch (solid.kind())
        {
            case Solid::Kind::Sphere:
                return ofBall;
            case Solid::Kind::Cylinder:
                return ofCylinder;
            case Solid::Kind::Box:
                return ofBox;
            default:
                return SolidInternals::memoOf(solid).get<StableFaces>([&] { return findStableFaces(solid); }).normals;
        }
    }

    Matrix3d standingOn(const Vector3d &face, const Matrix3d &rotation)
    {
        const Vector3d now = rotation * face, level(now.x(), now.y(), 0.);
        const Vector3d axis =
            level.isZero(1e-12) ? Vector3d::UnitX() : Vector3d(Vector3d::UnitZ().cross(level).normalized());
        return Eigen::AngleAxisd(std::atan2(level.norm(), -now.z()), axis) * rotation;
    }

    Matrix3d nearestRest(const Solid &solid, const Matrix3d &rotation)
    {
        const Vector3d down = -rotation.row(2).transpose();
        if (solid.kind() == Solid::Kind::Sphere)
            return rotation;
        if (solid.kind() == Solid::Kind::Cylinder && std::abs(down.z()) < M_SQRT1_2)
            return standingOn(Vector3d(down.x(), down.y(), 0.).normalized(), rotation);
        const std::vector<Vector3d> &faces = stableFaces(solid);
        return standingOn(
            *std::max_element(faces.begin(), faces.end(),
                              [&](const Vector3d &a, const Vector3d &b) { return down.dot(a) < down.dot(b); }),
            rotation);
    }

    Block tightestLevelBox(const std::function<Vector3d(const Vector3d &)> &farthest)
    {
        double step = M_PI_2 / HEADINGS_COMPARED, bestYaw = 0.;
        Block best = levelBoxAt(farthest, 0.);
        const auto offer = [&](double yaw)
        {
            if (const Block block = levelBoxAt(farthest, yaw); block.half.head<2>().prod() < best.half.head<2>().prod())
                std::tie(best, bestYaw) = std::pair(block, yaw);
        };
        for (int i = 1; i < HEADINGS_COMPARED; ++i)
            offer(i * step);
        for (int i = 0; i < HEADING_HALVINGS; ++i)
        {
            step /= 2.;
            for (const double yaw : {bestYaw - step, bestYaw + step})
                offer(yaw);
        }
        return best;
    }

    Stance Stance::of(const Solid &solid, const Matrix3d &rotation)
    {
        const Eigen::Isometry3d pose(rotation);
        const auto farthest = [&](const Vector3d &direction)
        { return toWorld(pose, solid.support(directionToLocal(pose, direction))); };
        const Block own = Block::of(solid, pose);
        const bool ball = solid.kind() == Solid::Kind::Sphere,
                   isOwnBlock = ball || (own.isUpright() && (own.round || solid.kind() == Solid::Kind::Box));
        const Vector3d side = rotation.col((own.steepestAxis() + 1) % 3);
        const Block block =
            isOwnBlock ? levelBoxAt(farthest, std::atan2(side.y(), side.x())) : tightestLevelBox(farthest);
        return {block.half, ball || (isOwnBlock && own.round), block.frame.inverse() * pose};
    }

    Block Stance::at(const Vector3d &base, double yaw) const
    {
        return {Eigen::Translation3d(base + half.z() * Vector3d::UnitZ()) * Eigen::AngleAxisd(yaw, Vector3d::UnitZ()),
                half, round};
    }
}  // namespace ompl_tamp::detail
