// Robots in space, with z up.

#include <ompl_tamp/robots/detail/RobotTypes.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        /** The state is a position, a quaternion, the velocity in the world and the angular velocity in the body. */
        class Multirotor : public RobotModel
        {
        public:
            void rate(const double *x, const double *u, double *rate) const override
            {
                const Eigen::Quaterniond spin(0., x[10] / 2., x[11] / 2., x[12] / 2.);
                std::copy_n(x + 7, 3, rate);
                Eigen::Map<Eigen::Quaterniond>{rate + 3} = Eigen::Quaterniond(x + 3) * spin;
                accelerate(x, u, rate + 7);
            }

        protected:
            /** `mixer` takes the controls to the thrust over the mass, and the torque. */
            Multirotor(Description description, const Eigen::Matrix4d &mixer, const Vector3d &inertia, double drag)
              : RobotModel(std::move(description))
              , mixer_(mixer)
              , inertia_(inertia)
              , inverse_(inertia.cwiseInverse())
              , drag_(drag)
            {
            }

            static std::vector<StatePart> parts(const RobotParameters &p, double rotation, double velocity, double spin)
            {
                return {StatePart::position(3), StatePart::rotation(rotation),
                        StatePart::real("velocity", 3, velocity, p.at("max_speed")),
                        StatePart::real("angular velocity", 3, spin, p.at("max_turn_rate"))};
            }

            /** Sets the three linear and the three angular accelerations. */
            void accelerate(const double *x, const double *u, double *accelerations) const
            {
                const Eigen::Vector4d wrench = mixer_ * Eigen::Vector4d(u);
                const Vector3d spin(x + 10), up(2. * (x[3] * x[5] + x[6] * x[4]), 2. * (x[4] * x[5] - x[6] * x[3]),
                                                1. - 2. * (x[3] * x[3] + x[4] * x[4]));
                Eigen::Map<Vector3d>{accelerations} =
                    wrench[0] * up - GRAVITY * Vector3d::UnitZ() - drag_ * Vector3d(x + 7);
                Eigen::Map<Vector3d>{accelerations + 3} =
                    inverse_.cwiseProduct(wrench.tail<3>() - spin.cross(inertia_.cwiseProduct(spin)));
            }

        private:
            Eigen::Matrix4d mixer_;
            Vector3d inertia_, inverse_;
            double drag_;
        };

        /** Dynobench's two: Euler steps, in which the attitude turns by the exponential map. */
        class DiscreteMultirotor : public Multirotor
        {
        public:
            static constexpr double STEP = 0.01;

            DiscreteMultirotor(const RobotParameters &p, const Shape &body, std::vector<ControlRange> controls,
                               const Eigen::Matrix4d &mixer)
              : Multirotor({parts(p, 0.5, 0.1, 0.05), std::move(controls), {body}, STEP, 0.}, mixer,
                           {p.at("inertia_x"), p.at("inertia_y"), p.at("inertia_z")}, 0.)
            {
            }

            void propagate(double *x, const double *u, double duration) const override
            {
                const int steps = duration <= STEP ? 1 : static_cast<int>(std::ceil(duration / STEP - 1e-6));
                const double h = steps == 1 ? duration : duration / steps;
                for (int step = 0; step < steps; ++step)
                {
                    std::array<double, 6> accelerations;
                    accelerate(x, u, accelerations.data());
                    Eigen::Map<Eigen::Quaterniond> attitude(x + 3);
                    attitude *= exponential(h / 2. * Vector3d(x + 10));
                    attitude.coeffs() *= 1.5 - 0.5 * attitude.squaredNorm();  // Newton's step to unit length
                    for (int i = 0; i < 3; ++i)
                        x[i] += h * x[7 + i];
                    for (int i = 0; i < 6; ++i)
                        x[7 + i] += h * accelerations[i];
                }
            }

        private:
            static Eigen::Quaterniond exponential(const Vector3d &half)
            {
                // The series is exact to rounding for the small turn of one step, and has no case for zero.
                const double q = half.squaredNorm();
                const bool small = q < 0.01;
                const double sinc = small
                                        ? 1. + q * (-1. / 6. + q * (1. / 120. + q * (-1. / 5040. + q * (1. / 362880.))))
                                        : std::sin(std::sqrt(q)) / std::sqrt(q);
                const double cosine = small ? 1. + q * (-0.5 + q * (1. / 24. + q * (-1. / 720. + q * (1. / 40320.))))
                                            : std::cos(std::sqrt(q));
                return {cosine, sinc * half.x(), sinc * half.y(), sinc * half.z()};
            }
        };

        /** The controls are four motors in an X, each as a multiple of a quarter of the weight. */
        RobotModelPtr newMotorQuadrotor(const RobotParameters &p, const Shape &body)
        {
            const double force = p.at("mass") * GRAVITY / 4.;
            Eigen::Matrix4d mixer;
            mixer << 1., 1., 1., 1., -1., -1., 1., 1., -1., 1., 1., -1., -1., 1., -1., 1.;
            const double roll = force * M_SQRT1_2 * p.at("arm_length");
            mixer = Eigen::Vector4d(GRAVITY / 4., roll, roll, force * p.at("torque_per_thrust")).asDiagonal() * mixer;
            return std::make_shared<DiscreteMultirotor>(
                p, body, std::vector<RobotModel::ControlRange>(4, {0., p.at("thrust_to_weight")}), mixer);
        }

        /** The controls are the thrust as a multiple of the weight, and three torques in units of 20 N m. */
        RobotModelPtr newTorqueQuadrotor(const RobotParameters &p, const Shape &body)
        {
            constexpr double TORQUE_UNIT = 20.;
            std::vector<RobotModel::ControlRange> controls(
                4, {-p.at("max_torque") / TORQUE_UNIT, p.at("max_torque") / TORQUE_UNIT});
            controls[0] = {0., p.at("thrust_to_weight")};
            return std::make_shared<DiscreteMultirotor>(
                p, body, controls, Eigen::Vector4d(GRAVITY, TORQUE_UNIT, TORQUE_UNIT, TORQUE_UNIT).asDiagonal());
        }

        /** OMPL.app's, whose controls are the thrust and three angular accelerations. */
        struct DampedQuadrotor : Multirotor
        {
            DampedQuadrotor(const RobotParameters &p, const Shape &body)
              : Multirotor({parts(p, 1., 0.3, 0.3),
                            {{p.at("min_thrust"), p.at("max_thrust")}, turn(p), turn(p), turn(p)},
                            {body},
                            0.1,
                            0.05},
                           Eigen::Vector4d(1. / p.at("mass"), 1., 1., 1.).asDiagonal(), Vector3d::Ones(),
                           p.at("damping") / p.at("mass"))
            {
            }

            static ControlRange turn(const RobotParameters &p)
            {
                return {-p.at("max_turn_accel"), p.at("max_turn_accel")};
            }
        };

        /** OMPL.app's, which stays level and accelerates forwards, upwards and about its vertical axis. */
        struct BlimpModel : RobotModel
        {
            BlimpModel(const RobotParameters &p, const Shape &body)
              : RobotModel({{StatePart::position(3), StatePart::angle("heading"),
                             StatePart::real("velocity", 3, 0.3, p.at("max_speed")),
                             StatePart::real("turn rate", 1, 0.3, p.at("max_turn_rate"))},
                            {{-p.at("max_accel"), p.at("max_accel")},
                             {-p.at("max_accel"), p.at("max_accel")},
                             {-p.at("max_turn_accel"), p.at("max_turn_accel")}},
                            {body},
                            0.1,
                            0.1})
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                std::copy_n(x + 4, 4, rate);
                rate[4] = u[0] * std::cos(x[3]);
                rate[5] = u[0] * std::sin(x[3]);
                std::copy_n(u + 1, 2, rate + 6);
            }
        };
    }  // namespace

    std::vector<RobotType> flyingTypes()
    {
        constexpr auto NON_NEGATIVE = RobotType::Key::Range::NonNegative;
        const RobotType::Key sight{"sensor_range", 3.};
        // clang-format off
        return {
            {"quad3d_v0", {{"radius", 0.25}, {"mass", 0.034}, {"arm_length", 0.046}, {"torque_per_thrust", 0.006},
                           {"inertia_x", 16.571710e-6}, {"inertia_y", 16.655602e-6}, {"inertia_z", 29.261652e-6},
                           {"thrust_to_weight", 1.3}, {"max_speed", 4.}, {"max_turn_rate", 8.}, sight},
             {}, &newMotorQuadrotor},
            {"quad3d_omplapp", {{"radius", 0.25}, {"inertia_x", 1.}, {"inertia_y", 1.}, {"inertia_z", 1.},
                                {"thrust_to_weight", 1.5}, {"max_torque", 40.}, {"max_speed", 4.},
                                {"max_turn_rate", 8.}, sight}, {}, &newTorqueQuadrotor},
            {"quadrotor", {{"radius", 0.25}, {"mass", 1.}, {"damping", 1., NON_NEGATIVE},
                           {"min_thrust", 5., NON_NEGATIVE}, {"max_thrust", 15.}, {"max_turn_accel", 1.},
                           {"max_speed", 1.}, {"max_turn_rate", 1.}, sight}, {}, &newModel<DampedQuadrotor>},
            {"blimp", {{"radius", 0.5}, {"max_accel", 1.}, {"max_turn_accel", 0.3}, {"max_speed", 1.},
                       {"max_turn_rate", 0.2}, sight}, {}, &newModel<BlimpModel>}};
        // clang-format on
    }
}  // namespace ompl_tamp::detail
