#include <ompl_tamp/robots/arm/detail/InverseDynamics.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** In m/s². It is put in as an upward acceleration of the world. */
        constexpr double GRAVITY = 9.81;

        /** The motion of a link's frame, and the wrench about its origin that moves it and all that it carries. */
        struct LinkDynamics
        {
            Eigen::Vector3d spin{Eigen::Vector3d::Zero()}, spinRate{Eigen::Vector3d::Zero()};
            Eigen::Vector3d acceleration{0., 0., GRAVITY};
            Eigen::Vector3d force{Eigen::Vector3d::Zero()}, moment{Eigen::Vector3d::Zero()};

            Eigen::Vector3d accelerationAt(const Eigen::Vector3d &offset) const
            {
                return acceleration + spinRate.cross(offset) + spin.cross(spin.cross(offset));
            }

            void push(const Eigen::Vector3d &offset, const Eigen::Vector3d &more)
            {
                force += more;
                moment += offset.cross(more);
            }

            void addMass(double mass, const Eigen::Vector3d &offset)
            {
                push(offset, mass * accelerationAt(offset));
            }
        };
    }  // namespace

    Joints inverseDynamics(const KinematicTree &tree, const Payload &payload, const Joints &position,
                           const Joints &velocity, const Joints &acceleration)
    {
        using Type = KinematicTree::Joint::Type;
        const std::vector<KinematicTree::Link> &links = tree.links();
        const std::vector<Eigen::Isometry3d> poses = tree.linkPoses(position.data());
        std::vector<LinkDynamics> bodies(links.size());

        for (std::size_t i = 0; i < links.size(); ++i)
        {
            const auto &[name, parent, joint, solids, inertia] = links[i];
            const Eigen::Matrix3d rotation = poses[i].linear();
            LinkDynamics &body = bodies[i];
            if (parent)
            {
                const LinkDynamics &carrier = bodies[*parent];
                body = {carrier.spin, carrier.spinRate,
                        carrier.accelerationAt(poses[i].translation() - poses[*parent].translation())};
            }
            const Eigen::Vector3d axis = joint.multiplier * rotation * joint.axis;
            if (joint.type == Type::Revolute)
            {
                body.spinRate += acceleration[joint.variable] * axis + velocity[joint.variable] * body.spin.cross(axis);
                body.spin += velocity[joint.variable] * axis;
            }
            else if (joint.type == Type::Prismatic)
                body.acceleration +=
                    acceleration[joint.variable] * axis + 2. * velocity[joint.variable] * body.spin.cross(axis);

            const Eigen::Matrix3d rotational = rotation * inertia.rotational * rotation.transpose();
            body.moment = rotational * body.spinRate + body.spin.cross(rotational * body.spin);
            body.addMass(inertia.mass, rotation * inertia.center);
        }
        bodies[payload.link].addMass(payload.mass, poses[payload.link].linear() * payload.center);

        Joints efforts = Joints::Zero(position.size());
        for (std::size_t i = links.size(); i-- > 0;)
        {
            const KinematicTree::Joint &joint = links[i].joint;
            const LinkDynamics &body = bodies[i];
            if (joint.type != Type::Fixed)
                efforts[joint.variable] +=
                    joint.multiplier *
                    (poses[i].linear() * joint.axis).dot(joint.type == Type::Revolute ? body.moment : body.force);
            if (const std::optional<std::size_t> parent = links[i].parent)
            {
                bodies[*parent].push(poses[i].translation() - poses[*parent].translation(), body.force);
                bodies[*parent].moment += body.moment;
            }
        }
        return efforts;
    }
}  // namespace ompl_tamp::detail::arm
