#include <ompl_tamp/collision/spheres/detail/GapGradient.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        using Eigen::Vector3f;

        /** The deepest of some spheres. */
        struct Touch
        {
            void offer(const Vector3f &center, const Vector3f &offset, float radius)
            {
                if (const float own = offset.norm() - radius; own < gap)
                    *this = {own, center, offset};
            }

            float gap{std::numeric_limits<float>::max()};
            Vector3f point{Vector3f::Zero()}, away{Vector3f::Zero()};
        };

        /** One lane of a block. */
        struct Placement
        {
            Vector3f column(std::uint32_t body, int index) const
            {
                const Lanes *xyz = &block.bodies[body].pose[3 * static_cast<std::size_t>(index)];
                return {xyz[0].at[lane], xyz[1].at[lane], xyz[2].at[lane]};
            }

            /** Calls `visit(center, radius)` for each leaf. */
            template <typename Visit>
            void forEachLeaf(const SphereRobot::Cluster &cluster, const Visit &visit) const
            {
                const Vector3f x = column(cluster.body, 0), y = column(cluster.body, 1), z = column(cluster.body, 2),
                               origin = column(cluster.body, 3);
                for (std::uint32_t i = cluster.firstLeaf; i < cluster.firstLeaf + cluster.leafCount; ++i)
                {
                    const Sphere &leaf = robot.leaves[i];
                    visit(Vector3f(origin + leaf.x * x + leaf.y * y + leaf.z * z), leaf.radius);
                }
            }

            /** Adds how fast each variable moves a point of the body along `direction`. */
            void addRates(std::uint32_t body, const Vector3f &point, const Vector3f &direction, double *rates) const
            {
                for (; body != 0; body = robot.joints[body - 1].parent)
                {
                    const SphereRobot::Joint &joint = robot.joints[body - 1];
                    const Vector3f axis = column(body, 2);
                    rates[joint.variable] +=
                        joint.multiplier * direction.dot(joint.turns ? axis.cross(point - column(body, 3)) : axis);
                }
            }

            const SphereRobot &robot;
            const Block &block;
            int lane;
        };

        /** To a point from the nearest one of a primitive, both in its frame. */
        Vector3f offsetFrom(const Obstacles::Primitive &primitive, const Vector3f &point)
        {
            const Vector3f half(primitive.half.data());
            Vector3f offset = point - point.cwiseMax(-half).cwiseMin(half);
            if (primitive.cylinder)
                offset.head<2>() = (1.F - half.x() / std::max(half.x(), point.head<2>().norm())) * point.head<2>();
            return offset;
        }
    }  // namespace

    void addGapGradient(const SphereRobot &robot, const Obstacles &obstacles, const Block &block, double *gradient)
    {
        const Encounter &contact = block.contact;
        const Placement at{robot, block, 31 - __builtin_clz(contact.lanes)};
        Touch touch;
        if (contact.obstacle == Encounter::SELF)
        {
            const SphereRobot::Cluster &a = robot.clusters[robot.pairs[contact.index].first],
                                       &b = robot.clusters[robot.pairs[contact.index].second];
            at.forEachLeaf(a,
                           [&](const Vector3f &center, float radius)
                           {
                               at.forEachLeaf(b, [&](const Vector3f &other, float otherRadius)
                                              { touch.offer(center, center - other, radius + otherRadius); });
                           });
            at.addRates(a.body, touch.point, touch.away.normalized(), gradient);
            at.addRates(b.body, touch.point, -touch.away.normalized(), gradient);
            return;
        }
        const SphereRobot::Cluster &cluster = robot.clusters[contact.index];
        const Obstacles::Primitive &primitive = obstacles.primitives[contact.obstacle];
        const Eigen::Matrix3f axes(primitive.axes.data());
        const Vector3f middle =
            (Eigen::Vector3d(primitive.center.data()) - Eigen::Vector3d(block.anchor.data())).cast<float>();
        at.forEachLeaf(cluster, [&](const Vector3f &center, float radius)
                       { touch.offer(center, offsetFrom(primitive, axes.transpose() * (center - middle)), radius); });
        at.addRates(cluster.body, touch.point, axes * touch.away.normalized(), gradient);
    }
}  // namespace ompl_tamp::detail::spheres
