// Robots that roll or walk in the plane.

#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double DEGREE = M_PI / 180., DYNOBENCH_STEP = 0.1;

        double valueOr(const RobotParameters &parameters, const char *key, double otherwise)
        {
            return parameters.count(key) > 0 ? parameters.at(key) : otherwise;
        }

        /** A robot with a pose that is driven by a speed and a way to turn. In the second order those two are states,
            and their rates are the controls. */
        RobotModel::Description describeDrive(const Shape &body, RobotModel::ControlRange speed,
                                              RobotModel::ControlRange turn, std::optional<Vec2> rates,
                                              double fastestTurn)
        {
            // A twentieth of a radian a step keeps Runge-Kutta's error far below a millimetre.
            RobotModel::Description description{{StatePart::position(2), StatePart::angle("heading")},
                                                {speed, turn},
                                                {body},
                                                0.1,
                                                fastestTurn > 0. ? std::clamp(0.05 / fastestTurn, 1e-5, 0.0125) : 0.};
            if (rates)
            {
                description.state.push_back({"speed", StatePart::Kind::Real, 1, 0.25, speed.low, speed.high});
                description.state.push_back({"steering", StatePart::Kind::Real, 1, 0.25, turn.low, turn.high});
                description.controls = {{-rates->x, rates->x}, {-rates->y, rates->y}};
            }
            return description;
        }

        RobotModel::ControlRange speedRange(const RobotParameters &p)
        {
            const double top = p.at("max_speed");
            return {valueOr(p, "min_speed", -std::min(top, valueOr(p, "max_reverse_speed", top))), top};
        }

        class UnicycleModel : public RobotModel
        {
        public:
            UnicycleModel(const RobotParameters &p, const Shape &body, bool discrete = false)
              : RobotModel(describeDrive(
                    body, speedRange(p), {valueOr(p, "min_turn_rate", -p.at("max_turn_rate")), p.at("max_turn_rate")},
                    p.count("max_accel") > 0 ? std::optional(Vec2{p.at("max_accel"), p.at("max_turn_accel")})
                                             : std::nullopt,
                    discrete ? 0. : p.at("max_turn_rate")))
              , unicycle_{p.at("max_speed"),
                          p.at("max_turn_rate"),
                          stateSize() == 5 ? 2 : 1,
                          valueOr(p, "max_accel", 1.),
                          valueOr(p, "max_turn_accel", 1.),
                          discrete ? DYNOBENCH_STEP : 0.,
                          valueOr(p, "max_reverse_speed", UNLIMITED)}
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const double *twist = unicycle_.order == 2 ? x + 3 : u;
                rate[0] = twist[0] * std::cos(x[2]);
                rate[1] = twist[0] * std::sin(x[2]);
                rate[2] = twist[1];
                if (unicycle_.order == 2)
                    std::copy_n(u, 2, rate + 3);
            }

            bool differentiate(const double *x, const double *u, double *jacobian) const override
            {
                // In either order, the speed and the turn rate are columns 3 and 4.
                const std::size_t columns = stateSize() + 2;
                const double speed = unicycle_.order == 2 ? x[3] : u[0], c = std::cos(x[2]), s = std::sin(x[2]);
                jacobian[2] = -speed * s;
                jacobian[3] = c;
                jacobian[columns + 2] = speed * c;
                jacobian[columns + 3] = s;
                for (std::size_t row = 2; row < stateSize(); ++row)
                    jacobian[row * columns + row + 2] = 1.;
                return true;
            }

            ompl::control::SpaceInformationPtr makeVehicle(const Box2 &area) const override
            {
                return makeUnicycle(area, unicycle_);
            }

        private:
            UnicycleParameters unicycle_;
        };

        /** It cannot stop, so it is no Vehicle. */
        struct AeroplaneModel : UnicycleModel, EulerDrive
        {
            AeroplaneModel(const RobotParameters &p, const Shape &body) : UnicycleModel(p, body, true)
            {
            }

            ompl::control::SpaceInformationPtr makeVehicle(const Box2 &) const override
            {
                return nullptr;
            }
        };

        RobotModelPtr newDiscreteUnicycle(const RobotParameters &parameters, const Shape &body)
        {
            return std::make_shared<UnicycleModel>(parameters, body, true);
        }

        RobotModel::Description withForks(RobotModel::Description description, const RobotParameters &p)
        {
            if (const std::optional<Shape> forks = forksOf(p, description.bodies[0]))
                description.bodies.push_back(*forks);
            return description;
        }

        /** A forklift steers with its rear wheels, so about its front axle it moves as a car does about its rear one.
         */
        template <int ORDER>
        class CarModel : public RobotModel
        {
        public:
            CarModel(const RobotParameters &p, const Shape &body)
              : RobotModel(withForks(
                    describeDrive(
                        body, speedRange(p), {-p.at("max_steer"), p.at("max_steer")},
                        ORDER == 2 ? std::optional(Vec2{p.at("max_accel"), p.at("max_steer_rate")}) : std::nullopt,
                        p.at("max_speed") * std::abs(std::tan(p.at("max_steer"))) / p.at("wheelbase")),
                    p))
              , car_{p.at("wheelbase"),        p.at("max_speed"),      p.at("max_steer"),
                     p.at("max_accel"),        p.at("max_steer_rate"), ORDER,
                     p.at("max_reverse_speed")}
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const double *drive = ORDER == 2 ? x + 3 : u;
                rate[0] = drive[0] * std::cos(x[2]);
                rate[1] = drive[0] * std::sin(x[2]);
                rate[2] = drive[0] * std::tan(drive[1]) / car_.wheelbase;
                if (ORDER == 2)
                    std::copy_n(u, 2, rate + 3);
            }

            ompl::control::SpaceInformationPtr makeVehicle(const Box2 &area) const override
            {
                return makeCar(area, car_);
            }

        private:
            CarParameters car_;
        };

        /** The state is x, y, the car's heading and the trailer's. The controls are the speed and the steering angle.
         */
        class TrailerModel : public RobotModel, public EulerDrive
        {
        public:
            TrailerModel(const RobotParameters &p, const Shape &body)
              : RobotModel(
                    {{StatePart::position(2), StatePart::angle("heading"), StatePart::angle("trailer")},
                     {speedRange(p), {-p.at("max_steer"), p.at("max_steer")}},
                     {body, Shape::box({-p.at("hitch_length"), 0.}, {p.at("trailer_length"), p.at("trailer_width")})},
                     DYNOBENCH_STEP,
                     0.})
              , EulerDrive{p.at("wheelbase"), p.at("hitch_length")}
              , maxHitchAngle_(p.at("max_hitch_angle"))
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                rate[0] = u[0] * std::cos(x[2]);
                rate[1] = u[0] * std::sin(x[2]);
                rate[2] = u[0] * std::tan(u[1]) / wheelbase;
                rate[3] = u[0] * std::sin(x[2] - x[3]) / hitch;
            }

            bool differentiate(const double *x, const double *u, double *jacobian) const override
            {
                const double c = std::cos(x[2]), s = std::sin(x[2]), slope = std::tan(u[1]);
                const double pull = u[0] * std::cos(x[2] - x[3]) / hitch;
                // clang-format off
                const std::array<double, 24> rows{
                    0., 0., -u[0] * s, 0.,    c,                              0.,
                    0., 0., u[0] * c,  0.,    s,                              0.,
                    0., 0., 0.,        0.,    slope / wheelbase,              u[0] * (1. + slope * slope) / wheelbase,
                    0., 0., pull,      -pull, std::sin(x[2] - x[3]) / hitch,  0.};
                // clang-format on
                std::copy(rows.begin(), rows.end(), jacobian);
                return true;
            }

            Pose2 bodyPose(const double *x, std::size_t body) const override
            {
                return {{x[0], x[1]}, x[2 + body]};
            }

            double slack(const double *x) const override
            {
                return hitch * (maxHitchAngle_ - std::abs(wrapAngle(x[2] - x[3])));
            }

        private:
            double maxHitchAngle_;
        };

        /** The controls are the velocity in the robot's own frame, forwards and to the left, and the turn rate. */
        struct MecanumModel : RobotModel
        {
            MecanumModel(const RobotParameters &p, const Shape &body) : RobotModel(describe(p, body))
            {
            }

            static Description describe(const RobotParameters &p, const Shape &body)
            {
                const double turn = p.at("max_turn_rate"), side = std::min(p.at("max_side_speed"), p.at("max_speed"));
                Description description = describeDrive(body, speedRange(p), {-turn, turn}, std::nullopt, turn);
                description.controls.insert(description.controls.begin() + 1, {-side, side});
                return description;
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const Vec2 velocity = Frame2::of({{}, x[2]}).rotate({u[0], u[1]});
                rate[0] = velocity.x;
                rate[1] = velocity.y;
                rate[2] = u[2];
            }

            /** A constant twist moves it along a circle, whose chord is at half the turn. */
            void propagate(double *x, const double *u, double duration) const override
            {
                const double half = 0.5 * u[2] * duration, sinc = half != 0. ? std::sin(half) / half : 1.;
                const Vec2 chord = sinc * duration * Frame2::of({{}, x[2] + half}).rotate({u[0], u[1]});
                x[0] += chord.x;
                x[1] += chord.y;
                x[2] = wrapAngle(x[2] + 2. * half);
            }
        };

        /** The state is x, y and their rates, and the controls are the accelerations. */
        struct DoubleIntegratorModel : RobotModel
        {
            DoubleIntegratorModel(const RobotParameters &p, const Shape &body)
              : RobotModel({{StatePart::position(2), StatePart::real("speed along x", 1, 0.25, p.at("max_speed")),
                             StatePart::real("speed along y", 1, 0.25, p.at("max_speed"))},
                            std::vector(2, ControlRange{-p.at("max_accel"), p.at("max_accel")}),
                            {body},
                            DYNOBENCH_STEP,
                            0.})
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                std::copy_n(u, 2, std::copy_n(x + 2, 2, rate));
            }
        };

        /** It has no controls, and moves in straight lines. */
        struct DiskModel : RobotModel
        {
            DiskModel(const RobotParameters &, const Shape &body) : RobotModel({{StatePart::position(2)}, {}, {body}})
            {
            }

            void rate(const double *, const double *, double *rate) const override
            {
                std::fill_n(rate, 2, 0.);
            }
        };
    }  // namespace

    std::vector<RobotType> wheeledTypes()
    {
        using Range = RobotType::Key::Range;
        const RobotType::Key noise{"noise", 0., Range::NonNegative},
            reverse{"max_reverse_speed", UNLIMITED, Range::NonNegative}, sight{"sensor_range", 3.};
        const Vec2 size{0.5, 0.25};
        const auto appCar = [&](double speed) -> std::vector<RobotType::Key>
        {
            return {{"wheelbase", 1.},
                    {"max_speed", speed},
                    {"max_steer", 30. * DEGREE},
                    {"max_accel", 0.5},
                    {"max_steer_rate", 2. * DEGREE},
                    reverse,
                    noise,
                    sight};
        };
        const auto aeroplane = [&](double right) -> std::vector<RobotType::Key>
        {
            return {{"min_speed", 0.25, Range::Any},
                    {"max_speed", 0.5},
                    {"min_turn_rate", right, Range::Any},
                    {"max_turn_rate", 0.5},
                    noise,
                    sight};
        };
        // clang-format off
        return {
            {"car", {{"wheelbase", 0.5}, {"max_speed", 3.}, {"max_steer", 50. * DEGREE}, {"max_accel", 1.},
                     {"max_steer_rate", 100. * DEGREE}, reverse, noise, sight}, size, &newModel<CarModel<2>>},
            {"unicycle", {{"radius", 0.2}, {"max_speed", 1.}, {"max_turn_rate", 2.}, reverse, noise, sight},
             {}, &newModel<UnicycleModel>},
            {"diff_drive", {{"max_speed", 1.}, {"max_turn_rate", 1.5}, {"max_accel", 1.}, {"max_turn_accel", 2.},
                            reverse, noise, sight}, Vec2{0.6, 0.45}, &newModel<UnicycleModel>},
            {"mecanum", {{"max_speed", 1.}, {"max_side_speed", UNLIMITED}, {"max_turn_rate", 1.5}, reverse, noise, sight},
             Vec2{0.6, 0.45}, &newModel<MecanumModel>},
            {"forklift", {{"wheelbase", 1.3}, {"max_speed", 1.5}, {"max_steer", 70. * DEGREE}, {"max_accel", 0.6},
                          {"max_steer_rate", 1.}, {"fork_length", 1.}, {"fork_width", 0.55}, reverse, noise,
                          {"sensor_range", 8.}}, Vec2{1.8, 1.}, &newModel<CarModel<2>>},
            {"minitaur", {{"radius", 0.2}, {"max_speed", 0.4}, {"max_turn_rate", 1.}, noise, sight,
                          {"jump_height", 1., Range::NonNegative}, {"jump_distance", 1., Range::NonNegative}},
             {}, &newModel<UnicycleModel>},
            {"disk", {{"radius", 0.2}, sight}, {}, &newModel<DiskModel>},
            {"kinematic_car", appCar(5.), size, &newModel<CarModel<1>>},
            {"dynamic_car", appCar(1.), size, &newModel<CarModel<2>>},
            {"unicycle1_v0", {{"max_speed", 0.5}, {"max_turn_rate", 0.5}, reverse, noise, sight}, size,
             &newDiscreteUnicycle},
            {"unicycle1_v1", aeroplane(-0.5), size, &newModel<AeroplaneModel>},
            {"unicycle1_v2", aeroplane(-0.25), size, &newModel<AeroplaneModel>},
            {"unicycle2_v0", {{"max_speed", 0.5}, {"max_turn_rate", 0.5}, {"max_accel", 0.25}, {"max_turn_accel", 0.25},
                              reverse, noise, sight}, size, &newDiscreteUnicycle},
            {"unicycle_first_order_0_sphere", {{"radius", 0.4}, {"max_speed", 0.5}, {"max_turn_rate", 2.}, reverse, noise,
                                               sight}, {}, &newDiscreteUnicycle},
            {"double_integrator_0", {{"radius", 0.15}, {"max_speed", 0.5}, {"max_accel", 2.}, sight}, {},
             &newModel<DoubleIntegratorModel>},
            {"car1_v0", {{"wheelbase", 0.25}, {"max_speed", 0.5}, {"max_reverse_speed", 0.1, Range::NonNegative},
                         {"max_steer", 1.047198}, {"hitch_length", 0.5}, {"max_hitch_angle", M_PI_4},
                         {"trailer_length", 0.3}, {"trailer_width", 0.25}, noise, sight}, size, &newModel<TrailerModel>}};
        // clang-format on
    }
}  // namespace ompl_tamp::detail
