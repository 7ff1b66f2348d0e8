#include <ompl_tamp/geometry/detail/HullFaces.h>

#include <libqhull_r/qhull_ra.h>

namespace ompl_tamp::detail
{
    std::vector<Triangle3> hullFaces(std::vector<Eigen::Vector3d> points)
    {
        std::vector<Triangle3> faces;
        if (points.size() < 4)
            return faces;
        const auto release = [](qhT *state)
        {
            int pieces = 0, bytes = 0;
            qh_freeqhull(state, False);
            qh_memfreeshort(state, &pieces, &bytes);
            delete state;
        };
        const std::unique_ptr<qhT, decltype(release)> hull(new qhT, release);
        qh_zero(hull.get(), stderr);
        // With joggled input every facet is a triangle, and points in one plane are no error.
        std::string command = "qhull QJ Pp";
        if (qh_new_qhull(hull.get(), 3, static_cast<int>(points.size()), points[0].data(), False, command.data(),
                         nullptr, stderr) != 0)
            return faces;
        for (const facetT *facet = hull->facet_list; facet->next != nullptr; facet = facet->next)
        {
            Triangle3 &face = faces.emplace_back();
            for (int i = 0; i < 3; ++i)
                face.corners[i] = points[qh_pointid(hull.get(), SETelemt_(facet->vertices, i, vertexT)->point)];
            if (face.areaVector().dot(Eigen::Vector3d(facet->normal)) < 0.)
                std::swap(face.corners[0], face.corners[1]);
        }
        return faces;
    }
}  // namespace ompl_tamp::detail
