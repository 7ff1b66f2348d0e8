#include <ompl_tamp/geometry/detail/Mass.h>

#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The area vectors of a closed surface cancel. Holes of under this share of the area leave its volume usable.
         */
        constexpr double MOST_OPEN_SHARE = 0.01;

        constexpr double SHELL_THICKNESS = 1e-3;

        Mass massOfSurface(const Solid &solid)
        {
            const Eigen::Vector3d origin = solid.bounds().center();
            Eigen::Vector4d filled = Eigen::Vector4d::Zero(), shell = filled;  // moments, and then the amount
            Eigen::Vector3d opening = Eigen::Vector3d::Zero();
            for (const Triangle3 &triangle : TriangleTree::of(solid).triangles())
            {
                const auto &[a, b, c] = triangle.corners;
                const Eigen::Vector3d area = triangle.areaVector() / 2., sum = a + b + c - 3. * origin;
                filled += area.dot(a - origin) / 3. * (sum / 4.).homogeneous();
                shell += area.norm() * (sum / 3.).homogeneous();
                opening += area;
            }
            if (opening.norm() < MOST_OPEN_SHARE * shell.w() && filled.w() > 1e-9 * shell.w())
                return {filled.w(), origin + filled.hnormalized()};
            return {SHELL_THICKNESS * shell.w(),
                    shell.w() > 0. ? Eigen::Vector3d(origin + shell.hnormalized()) : origin, true};
        }
    }  // namespace

    Mass Mass::of(const Solid &solid)
    {
        switch (solid.kind())
        {
            case Solid::Kind::Box:
                return {solid.bounds().volume(), Eigen::Vector3d::Zero()};
            case Solid::Kind::Cylinder:
                return {M_PI_4 * solid.bounds().volume(), Eigen::Vector3d::Zero()};
            case Solid::Kind::Sphere:
                return {M_PI / 6. * solid.bounds().volume(), Eigen::Vector3d::Zero()};
            default:
                return SolidInternals::memoOf(solid).get<Mass>([&] { return massOfSurface(solid); });
        }
    }
}  // namespace ompl_tamp::detail
