// Dynobench's robots in a vertical plane, with y up.

#include <ompl_tamp/robots/detail/RobotTypes.h>

#include <stdexcept>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double SWINGING_STEP = 0.01;

        /** A rod that ends at its frame's origin, and lies behind it. */
        Shape rod(double length, double width)
        {
            return Shape::box({-length / 2., 0.}, {length, width});
        }

        /** The end of a rod that hangs from `pivot`, turned by `angle` from straight down. */
        Pose2 rodEnd(Vec2 pivot, double length, double angle)
        {
            return {pivot + length * Vec2::unit(angle - M_PI_2), angle - M_PI_2};
        }

        /** Two equal links on a shoulder at the origin, with a motor at the elbow alone. */
        class AcrobotModel : public RobotModel
        {
        public:
            AcrobotModel(const RobotParameters &p, const Shape &)
              : RobotModel({{StatePart::angle("shoulder"), StatePart::angle("elbow"),
                             StatePart::real("joint speed", 2, 0.2, p.at("max_joint_speed"))},
                            {{-p.at("max_torque"), p.at("max_torque")}},
                            {2, rod(p.at("link_length"), p.at("link_width"))},
                            SWINGING_STEP,
                            0.})
              , mass_(p.at("link_mass"))
              , length_(p.at("link_length"))
              , inertia_(p.at("link_inertia"))
            {
                if (inertia_ <= mass_ * length_ * length_ / 4.)
                    throw std::invalid_argument(
                        "link_inertia is about the joint, so it must be over link_mass * link_length^2 / 4");
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const double coupling = mass_ * length_ * length_ / 2., k = coupling * std::cos(x[1]),
                             s = coupling * std::sin(x[1]);
                const double weight = mass_ * GRAVITY * length_ / 2., outer = weight * std::sin(x[0] + x[1]);
                const double m11 = 2. * (inertia_ + coupling + k), m12 = inertia_ + k;
                const double shoulder = s * x[3] * (2. * x[2] + x[3]) - 3. * weight * std::sin(x[0]) - outer;
                const double elbow = u[0] - s * x[2] * x[2] - outer, inverse = 1. / (m11 * inertia_ - m12 * m12);
                rate[0] = x[2];
                rate[1] = x[3];
                rate[2] = (inertia_ * shoulder - m12 * elbow) * inverse;
                rate[3] = (m11 * elbow - m12 * shoulder) * inverse;
            }

            /** The outer link comes first, so that a report traces its tip. */
            Pose2 bodyPose(const double *x, std::size_t body) const override
            {
                const Pose2 elbow = rodEnd({}, length_, x[0]);
                return body == 1 ? elbow : rodEnd(elbow.position, length_, x[0] + x[1]);
            }

        private:
            double mass_, length_, inertia_;
        };

        /** The angular acceleration for each unit by which the two rotors' controls differ. A control of 1 on both
         * hovers. */
        double spinOf(const RobotParameters &p)
        {
            return p.at("arm_length") * p.at("mass") * GRAVITY / (2. * p.at("inertia"));
        }

        class PlanarRotorModel : public RobotModel
        {
        public:
            PlanarRotorModel(const RobotParameters &p, const Shape &body)
              : RobotModel({{StatePart::position(2), StatePart::angle("tilt"),
                             StatePart::real("velocity", 2, 0.2, p.at("max_speed")),
                             StatePart::real("turn rate", 1, 0.2, p.at("max_turn_rate"))},
                            {2, {0., p.at("thrust_to_weight")}},
                            {body},
                            SWINGING_STEP,
                            0.})
              , spin_(spinOf(p))
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const double lift = GRAVITY * (u[0] + u[1]) / 2.;
                std::copy_n(x + 3, 3, rate);
                rate[3] = -lift * std::sin(x[2]);
                rate[4] = lift * std::cos(x[2]) - GRAVITY;
                rate[5] = spin_ * (u[0] - u[1]);
            }

        private:
            double spin_;
        };

        /** A planar rotor with a point mass on a weightless pole, whose angle is measured from the rotor's. */
        class RotorPoleModel : public RobotModel
        {
        public:
            RotorPoleModel(const RobotParameters &p, const Shape &body)
              : RobotModel({{StatePart::position(2), StatePart::angle("tilt", 0.5, p.at("max_tilt")),
                             StatePart::angle("pole"), StatePart::real("velocity", 2, 0.2, p.at("max_speed")),
                             StatePart::real("turn rate", 1, 0.2, p.at("max_turn_rate")),
                             StatePart::real("pole speed", 1, 0.2, p.at("max_joint_speed"))},
                            {2, {0., p.at("thrust_to_weight")}},
                            {body, rod(p.at("pole_length"), p.at("pole_width"))},
                            SWINGING_STEP,
                            0.})
              , spin_(spinOf(p))
              , length_(p.at("pole_length"))
              , massShare_(p.at("pole_mass") / (p.at("mass") + p.at("pole_mass")))
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const Vec2 tilt = Vec2::unit(x[2]), pole = Vec2::unit(x[3]),
                           swing = pole.x * tilt + pole.y * tilt.left();
                const double lift = GRAVITY * (u[0] + u[1]) / 2., swingRate = x[6] + x[7];
                const double tension = massShare_ * (lift * pole.x + length_ * swingRate * swingRate);
                std::copy_n(x + 4, 4, rate);
                rate[4] = tension * swing.y - lift * tilt.y;
                rate[5] = lift * tilt.x - tension * swing.x - GRAVITY;
                rate[6] = spin_ * (u[0] - u[1]);
                rate[7] = -lift / length_ * pole.y - rate[6];
            }

            Pose2 bodyPose(const double *x, std::size_t body) const override
            {
                return body == 0 ? Pose2{{x[0], x[1]}, x[2]} : rodEnd({x[0], x[1]}, length_, x[2] + x[3]);
            }

        private:
            double spin_, length_, massShare_;
        };
    }  // namespace

    std::vector<RobotType> swingingTypes()
    {
        const RobotType::Key sight{"sensor_range", 3.};
        // clang-format off
        return {
            {"acrobot_v0", {{"link_mass", 1.}, {"link_length", 1.}, {"link_width", 0.1}, {"link_inertia", 0.33333},
                            {"max_torque", 10.}, {"max_joint_speed", 8.}, sight}, {}, &newModel<AcrobotModel>},
            {"quad2d_v0", {{"mass", 0.034}, {"inertia", 1e-4}, {"arm_length", 0.1}, {"thrust_to_weight", 1.3},
                           {"max_speed", 4.}, {"max_turn_rate", 8.}, sight},
             Vec2{0.6, 0.2}, &newModel<PlanarRotorModel>},
            {"quad2dpole_v0", {{"mass", 2.5}, {"inertia", 1.2}, {"arm_length", 0.25}, {"thrust_to_weight", 3.},
                               {"pole_mass", 0.25}, {"pole_length", 1.}, {"pole_width", 0.1}, {"max_tilt", 1.570796},
                               {"max_speed", 3.}, {"max_turn_rate", 5.}, {"max_joint_speed", 5.}, sight},
             Vec2{0.5, 0.25}, &newModel<RotorPoleModel>}};
        // clang-format on
    }
}  // namespace ompl_tamp::detail
