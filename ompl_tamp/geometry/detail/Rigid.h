#pragma once

#include <Eigen/Geometry>

#include <algorithm>

/** Rigid transforms for hot loops. Eigen's own operators go through temporaries and calls that are not inlined. */
namespace ompl_tamp::detail
{
    /** Whether it only turns and shifts, by finite amounts. */
    inline bool isRigid(const Eigen::Isometry3d &pose)
    {
        return pose.affine().allFinite() && (pose.linear().transpose() * pose.linear()).isIdentity(1e-4);
    }

    inline Eigen::Vector3d toWorld(const Eigen::Isometry3d &pose, const Eigen::Vector3d &point)
    {
        const double *m = pose.data(), x = point.x(), y = point.y(), z = point.z();
        return {m[0] * x + m[4] * y + m[8] * z + m[12], m[1] * x + m[5] * y + m[9] * z + m[13],
                m[2] * x + m[6] * y + m[10] * z + m[14]};
    }

    inline Eigen::Vector3d directionToLocal(const Eigen::Isometry3d &pose, const Eigen::Vector3d &direction)
    {
        const double *m = pose.data(), x = direction.x(), y = direction.y(), z = direction.z();
        return {m[0] * x + m[1] * y + m[2] * z, m[4] * x + m[5] * y + m[6] * z, m[8] * x + m[9] * y + m[10] * z};
    }

    inline Eigen::Vector3d toLocal(const Eigen::Isometry3d &pose, const Eigen::Vector3d &point)
    {
        return directionToLocal(pose, point - pose.translation());
    }

    /** Of the rotation from one to the other, to within about 1e-8. */
    inline double angleBetween(const Eigen::Matrix3d &a, const Eigen::Matrix3d &b)
    {
        return std::acos(std::clamp((a.cwiseProduct(b).sum() - 1.) / 2., -1., 1.));
    }

    inline Eigen::Isometry3d chain(const Eigen::Isometry3d &base, const Eigen::Isometry3d &local)
    {
        const auto &m = base.matrix();
        Eigen::Isometry3d result;
        for (int i = 0; i < 4; ++i)
            result.matrix().col(i) = m.col(0) * local(0, i) + m.col(1) * local(1, i) + m.col(2) * local(2, i);
        result.matrix().col(3) += m.col(3);
        return result;
    }
}  // namespace ompl_tamp::detail
