#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

#include <utility>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Twist = Eigen::Matrix<double, 6, 1>;

        /** A descent that gains under a tenth in this many steps is in a local minimum, and a fresh seed is quicker. */
        constexpr int STALLED_STEPS = 5, MOST_STEPS = 80;

        /** So many joints can turn a tool every way at a point. */
        constexpr std::size_t POSE_FREEDOMS = 6;

        /** Whether a full turn of the variable brings all its joints back, and its limits leave room for one. */
        bool isPeriodic(const KinematicTree &tree, std::size_t variable)
        {
            const auto comesBack = [&](const KinematicTree::Link &link)
            {
                const KinematicTree::Joint &joint = link.joint;
                return joint.type == KinematicTree::Joint::Type::Fixed || joint.variable != variable ||
                       (joint.type == KinematicTree::Joint::Type::Revolute &&
                        joint.multiplier == std::round(joint.multiplier));
            };
            const KinematicTree::Variable &range = tree.variables()[variable];
            return !range.wraps && range.upper - range.lower > 2. * M_PI &&
                   std::all_of(tree.links().begin(), tree.links().end(), comesBack);
        }

        /** Solves a positive definite system by elimination. Eigen does not unroll its Cholesky factorization, and
         * takes three times as long. */
        Twist solveDefinite(Eigen::Matrix<double, 6, 6> matrix, Twist values)
        {
#pragma GCC unroll 6
            for (int k = 0; k < 6; ++k)
            {
                const double inverse = 1. / matrix(k, k), value = values[k] * inverse;
                const Twist column = matrix.col(k);
#pragma GCC unroll 6
                for (int j = k + 1; j < 6; ++j)
                {
                    const double factor = matrix(k, j) * inverse;
                    matrix.col(j) -= factor * column;
                    matrix(k, j) = factor;
                }
                values -= value * column;
                values[k] = value;
            }
            return values;
        }

        Eigen::Vector3d vectorOf(const Eigen::Matrix3d &rotation)
        {
            // Most errors are small. The skew part is then the axis times the sine, and a series gives the angle.
            constexpr double leastTrace = 2.99;
            const Eigen::Vector3d skew(rotation(2, 1) - rotation(1, 2), rotation(0, 2) - rotation(2, 0),
                                       rotation(1, 0) - rotation(0, 1));
            if (rotation.trace() > leastTrace)
                return (0.5 + skew.squaredNorm() / 48.) * skew;
            const Eigen::AngleAxisd turn(rotation);
            return turn.angle() * turn.axis();
        }

        /** About the least turn that differs from `rotation` by one about z. Its own z only marks a tool that is upside
         * down. */
        Eigen::Vector3d tiltOf(const Eigen::Matrix3d &rotation)
        {
            return {rotation(2, 1), -rotation(2, 0), std::min(0., rotation(2, 2))};
        }

        /** Rodrigues' formula on each axis of the pose, for a unit `axis` in the world. */
        void turnAbout(const Eigen::Vector3d &axis, double angle, Eigen::Isometry3d &pose)
        {
            const double sine = std::sin(angle), cosine = std::cos(angle), x = axis.x(), y = axis.y(), z = axis.z();
            for (double *v = pose.data(); v != pose.data() + 12; v += 4)
            {
                const double a = v[0], b = v[1], c = v[2], along = (1. - cosine) * (x * a + y * b + z * c);
                v[0] = cosine * a + sine * (y * c - z * b) + along * x;
                v[1] = cosine * b + sine * (z * a - x * c) + along * y;
                v[2] = cosine * c + sine * (x * b - y * a) + along * z;
            }
        }
    }  // namespace

    InverseKinematics::InverseKinematics(const Arm &arm, const std::string &link)
      : baseCount_(arm.base == Arm::Base::Fixed ? 0 : 3)
    {
        const auto &links = arm.tree->links();
        std::vector<std::string> names;
        for (; link_ < links.size() && links[link_].name != link; ++link_)
            names.push_back(links[link_].name);
        if (link_ == links.size())
            throw std::invalid_argument("the robot has no link " + quote(link) + suggest(link, names));
        if (arm.gripper && arm.gripper->link == link)
            tool_.translation() = arm.gripper->offset * arm.gripper->approach;
        tail_ = tool_;
        for (std::optional<std::size_t> at = link_; at; at = links[*at].parent)
            if (const KinematicTree::Joint &joint = links[*at].joint; joint.type != KinematicTree::Joint::Type::Fixed)
                chain_.insert(chain_.begin(), joint);
            else
            {
                Eigen::Isometry3d &next = chain_.empty() ? tail_ : chain_.front().origin;
                next = chain(joint.origin, next);
            }

        const auto &variables = arm.tree->variables();
        lower_ = upper_ = mobility_ = Joints(variables.size());
        for (std::size_t i = 0; i < variables.size(); ++i)
        {
            lower_[i] = variables[i].wraps ? -UNLIMITED : variables[i].lower;
            upper_[i] = variables[i].wraps ? UNLIMITED : variables[i].upper;
            mobility_[i] = std::sqrt(std::min(1., variables[i].speed));  // a slow torso is moved last
            if (isPeriodic(*arm.tree, i))
                periodic_.push_back(i);
        }

        Joints turning = mobility_;
        std::size_t turns = 0;
        for (const KinematicTree::Joint &joint : chain_)
        {
            const KinematicTree::Variable &range = variables[joint.variable];
            const bool slides = joint.type == KinematicTree::Joint::Type::Prismatic;
            const double farthest =
                std::abs(joint.multiplier) * std::max(-range.lower, range.upper) + std::abs(joint.offset);
            ranges_.push_back(slides ? farthest : 0.);
            if (joint.variable >= baseCount_ && slides)
                turning[joint.variable] = 0.;
            else if (joint.variable >= baseCount_)
                ++turns;
        }
        if (turns >= POSE_FREEDOMS && turning != mobility_)
            armMobility_ = turning;

        center_ = tail_.translation();
        for (auto joint = chain_.rbegin(); joint != chain_.rend() && joint->variable >= baseCount_; ++joint)
        {
            if (const auto &range = variables[joint->variable]; joint->type == KinematicTree::Joint::Type::Prismatic)
            {
                center_ += (joint->multiplier * (range.lower + range.upper) / 2. + joint->offset) * joint->axis;
                reach_ += std::abs(joint->multiplier) * (range.upper - range.lower) / 2.;
            }
            else
            {
                const Eigen::Vector3d onAxis = center_.dot(joint->axis) * joint->axis;
                reach_ += (center_ - onAxis).norm();
                center_ = onAxis;
            }
            center_ = joint->origin * center_;
        }
    }

    void InverseKinematics::setLimits(const Joints &lower, const Joints &upper)
    {
        lower_ = lower;
        upper_ = upper;
    }

    Eigen::Isometry3d InverseKinematics::forward(const double *configuration) const
    {
        return forward(configuration, nullptr);
    }

    Eigen::Isometry3d InverseKinematics::forward(const double *configuration, Jacobian *jacobian) const
    {
        Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
        for (const KinematicTree::Joint &joint : chain_)
        {
            pose = chain(pose, joint.origin);
            const double position = joint.multiplier * configuration[joint.variable] + joint.offset;
            const bool turns = joint.type == KinematicTree::Joint::Type::Revolute;
            const Eigen::Vector3d axis = pose.linear() * joint.axis;
            if (jacobian != nullptr)  // about the world's origin, until the tool's place is known
            {
                jacobian->col(joint.variable).head<3>() +=
                    joint.multiplier * (turns ? pose.translation().cross(axis) : axis);
                jacobian->col(joint.variable).tail<3>() += (turns ? joint.multiplier : 0.) * axis;
            }
            if (turns)
                turnAbout(axis, position, pose);
            else
                pose.translation() += position * axis;
        }
        pose = chain(pose, tail_);
        for (Eigen::Index i = 0; jacobian != nullptr && i < jacobian->cols(); ++i)
            jacobian->col(i).head<3>() += jacobian->col(i).tail<3>().cross(pose.translation());
        return pose;
    }

    std::vector<InverseKinematics::Lever> InverseKinematics::levers(double offset) const
    {
        std::vector<Lever> levers;
        double length = tail_.translation().norm() + offset;
        for (std::size_t i = chain_.size(); i-- > 0;)
        {
            const KinematicTree::Joint &joint = chain_[i];
            const bool turns = joint.type == KinematicTree::Joint::Type::Revolute;
            levers.push_back({joint.variable, std::abs(joint.multiplier), turns ? length : 1., turns});
            length += ranges_[i] + joint.origin.translation().norm();
        }
        return levers;
    }

    template <typename Measure>
    bool InverseKinematics::descend(Joints &joints, bool withBase, const Measure &measure) const
    {
        // A lift or a rail stays where it is, unless the arm alone cannot reach.
        if (armMobility_.size() > 0)
            if (Joints tried = joints; descendWith(armMobility_, tried, withBase, measure))
            {
                joints = tried;
                return true;
            }
        return descendWith(mobility_, joints, withBase, measure);
    }

    template <typename Measure>
    bool InverseKinematics::descendWith(const Joints &mobility, Joints &joints, bool withBase,
                                        const Measure &measure) const
    {
        const Eigen::Index count = joints.size();
        Jacobian jacobian(6, count);
        double benchmark = UNLIMITED;
        for (int step = 0; step < MOST_STEPS; ++step)
        {
            jacobian.setZero();
            Twist error;
            if (measure(forward(joints.data(), &jacobian), jacobian, error))
                return true;
            const double size = error.norm();
            if (step % STALLED_STEPS == 0 && size > 0.9 * std::exchange(benchmark, size))
                return false;
            for (Eigen::Index i = 0; i < count; ++i)
                jacobian.col(i) *= withBase || i >= static_cast<Eigen::Index>(baseCount_) ? mobility[i] : 0.;
            Twist force;
            for (bool pressed = true; std::exchange(pressed, false);)
            {
                Eigen::Matrix<double, 6, 6> normal =
                    (size * size / 4. + 1e-7) * Eigen::Matrix<double, 6, 6>::Identity();
                for (Eigen::Index i = 0; i < count; ++i)
                    normal.noalias() += jacobian.col(i) * jacobian.col(i).transpose();
                force = solveDefinite(normal, error);
                for (Eigen::Index i = 0; i < count; ++i)
                    if (const double change = jacobian.col(i).dot(force);
                        (change < 0. && joints[i] <= lower_[i]) || (change > 0. && joints[i] >= upper_[i]))
                    {
                        jacobian.col(i).setZero();
                        pressed = true;
                    }
            }
            for (Eigen::Index i = 0; i < count; ++i)
                joints[i] = std::clamp(joints[i] + mobility[i] * jacobian.col(i).dot(force), lower_[i], upper_[i]);
        }
        return false;
    }

    bool InverseKinematics::solve(const Eigen::Isometry3d &target, Joints &joints, const Aim &aim) const
    {
        Eigen::Array<double, 6, 1> weights;
        weights << 1., 1., 1., aim.angleWeight, aim.angleWeight, aim.anyYaw ? 0. : aim.angleWeight;
        return descend(joints, aim.withBase,
                       [&](const Eigen::Isometry3d &pose, Jacobian &jacobian, Twist &error)
                       {
                           const Eigen::Matrix3d turn = target.linear() * pose.linear().transpose();
                           error << target.translation() - pose.translation(),
                               aim.angleWeight * (aim.anyYaw ? tiltOf(turn) : vectorOf(turn));
                           jacobian.array().colwise() *= weights;
                           return error.norm() < aim.tolerance;
                       });
    }

    bool InverseKinematics::solve(const ToolRegion &region, Joints &joints, bool withBase) const
    {
        // The descent aims a little way inside the region, so that it crosses the boundary and does not only near it.
        constexpr double aimedShare = 0.9, acceptedShare = 0.99, nudge = 1e-7;
        const auto excess = [&](const Eigen::Isometry3d &pose)
        {
            Twist values = region.excess(pose, aimedShare);
            values.tail<3>() *= Aim().angleWeight;
            return values;
        };
        return descend(joints, withBase,
                       [&](const Eigen::Isometry3d &pose, Jacobian &jacobian, Twist &error)
                       {
                           if (region.excess(pose, acceptedShare).isZero(0.))
                               return true;
                           error = -excess(pose);
                           // By finite differences. A tolerance that is met has no slope, which leaves the tool free
                           // that way.
                           Eigen::Matrix<double, 6, 6> slopes;
                           for (int axis = 0; axis < 3; ++axis)
                           {
                               Eigen::Isometry3d shifted = pose, turned = pose;
                               shifted.translation()[axis] += nudge;
                               turnAbout(Eigen::Vector3d::Unit(axis), nudge, turned);
                               slopes.col(axis) = (excess(shifted) + error) / nudge;
                               slopes.col(axis + 3) = (excess(turned) + error) / nudge;
                           }
                           jacobian = slopes * jacobian;
                           return false;
                       });
    }

    void InverseKinematics::turnTowards(const Joints &reference, Joints &joints) const
    {
        constexpr double turn = 2. * M_PI;
        for (const std::size_t i : periodic_)
        {
            const double fewest = std::ceil((lower_[i] - joints[i]) / turn),
                         most = std::floor((upper_[i] - joints[i]) / turn);
            if (fewest < most)
                joints[i] += turn * std::clamp(std::round((reference[i] - joints[i]) / turn), fewest, most);
        }
    }

    bool InverseKinematics::turnsTheShortWay(const Joints &from, const Joints &to) const
    {
        return std::all_of(periodic_.begin(), periodic_.end(),
                           [&](std::size_t i) { return std::abs(to[i] - from[i]) <= M_PI; });
    }

    bool InverseKinematics::keepsPosture(const Joints &from, const Joints &to) const
    {
        // Two flips would cancel in the sign of the determinant, so it is also taken on the way.
        constexpr int samples = 12;
        if (!turnsTheShortWay(from, to))
            return false;
        if (baseCount_ > 0 || chain_.size() != POSE_FREEDOMS)
            return true;
        Jacobian jacobian(6, from.size());
        double last = 0.;
        for (int k = 0; k <= samples; ++k)
        {
            const Joints between = from + (to - from) * k / samples;
            forward(between.data(), &jacobian.setZero());
            Eigen::Matrix<double, 6, 6> square;
            for (std::size_t i = 0; i < POSE_FREEDOMS; ++i)
                square.col(i) = jacobian.col(chain_[i].variable);
            if (const double determinant = square.determinant(); std::exchange(last, determinant) * determinant < 0.)
                return false;
        }
        return true;
    }

    bool InverseKinematics::isDeficient() const
    {
        return chain_.size() < baseCount_ + POSE_FREEDOMS;
    }

    void InverseKinematics::randomize(Joints &joints, Random &random) const
    {
        for (const KinematicTree::Joint &joint : chain_)
            if (const auto i = joint.variable; i >= baseCount_)
                joints[i] = std::isinf(lower_[i]) ? joints[i] + random.uniform(-M_PI, M_PI)
                                                  : random.uniform(lower_[i], upper_[i]);
    }

    void InverseKinematics::placeBase(const Eigen::Vector3d &point, Joints &joints, Random &random) const
    {
        constexpr double nearest = 0.35, farthest = 0.9;  // as shares of the reach; arms are cramped at either end
        constexpr double sideways = 0.5;                  // the deviation of the heading, in radians
        const double bearing = random.uniform(-M_PI, M_PI),
                     distance = center_.head<2>().norm() + reach_ * random.uniform(nearest, farthest);
        joints[0] = std::clamp(point.x() - distance * std::cos(bearing), lower_[0], upper_[0]);
        joints[1] = std::clamp(point.y() - distance * std::sin(bearing), lower_[1], upper_[1]);
        // One time in five it faces anywhere, for an arm that is mounted to the side or the back.
        joints[2] += wrapAngle(
            bearing + (random.chance(0.2) ? random.uniform(-M_PI, M_PI) : sideways * random.gaussian()) - joints[2]);
    }

    double InverseKinematics::shortfall(const Eigen::Vector3d &point) const
    {
        if (baseCount_ == 0)
            return (point - center_).norm() - reach_;
        const Eigen::AlignedBox2d area(Eigen::Vector2d(lower_.head<2>()), Eigen::Vector2d(upper_.head<2>()));
        const double across = area.exteriorDistance(Eigen::Vector2d(point.head<2>())) - center_.head<2>().norm();
        return std::hypot(std::max(0., across), point.z() - center_.z()) - reach_;
    }
}  // namespace ompl_tamp::detail::arm
