#include <ompl_tamp/robots/detail/OwnType.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/LinearDrive.h>
#include <ompl_tamp/robots/detail/ModelSpaces.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Beyond this many controls and state values, some share their corners, so that 4,096 are tried at most. */
        constexpr std::size_t MOST_CORNER_BITS = 12;

        /** The greatest speed and turn rate, over the corners of the ranges of the controls and of the state's plain
            values. */
        Twist topRatesOf(const RobotModel &model, Vec2 place)
        {
            const RobotModel::Description &description = model.description();
            std::vector<double> state(model.stateSize()), control(description.controls.size()), rate(state.size());
            state[0] = place.x;
            state[1] = place.y;
            model.normalize(state.data());
            std::vector<std::pair<double *, RobotModel::ControlRange>> varied;
            for (std::size_t i = 0; i < control.size(); ++i)
                varied.emplace_back(&control[i], description.controls[i]);
            double *value = state.data();
            for (const StatePart &part : description.state)
                for (unsigned i = 0; i < part.size; ++i, ++value)
                    if (part.kind == StatePart::Kind::Real)
                        varied.emplace_back(value, RobotModel::ControlRange{part.low, part.high});

            Twist top;
            for (unsigned corner = 0; corner < 1U << std::min(varied.size(), MOST_CORNER_BITS); ++corner)
            {
                for (std::size_t i = 0; i < varied.size(); ++i)
                {
                    const auto &[target, range] = varied[i];
                    *target = (corner >> i % MOST_CORNER_BITS & 1U) != 0 ? range.high : range.low;
                }
                model.rate(state.data(), control.data(), rate.data());
                top.speed = std::max(top.speed, std::hypot(rate[0], rate[1]));
                top.turnRate = std::max(top.turnRate, std::abs(rate[2]));
            }
            return top;
        }

        RobotModel::Description restricted(RobotModel::Description description, const Shape &body, double share)
        {
            description.bodies[0] = body;
            for (RobotModel::ControlRange &range : description.controls)
            {
                const double least = std::clamp(0., range.low, range.high);
                range = {least + share * (range.low - least), least + share * (range.high - least)};
            }
            return description;
        }

        /** A model with another main body, or narrower ranges of its controls. */
        class RestrictedModel final : public RobotModel
        {
        public:
            RestrictedModel(RobotModelPtr model, Description description)
              : RobotModel(std::move(description)), model_(std::move(model))
            {
            }

            void rate(const double *state, const double *control, double *rate) const override
            {
                model_->rate(state, control, rate);
            }

            void propagate(double *state, const double *control, double duration) const override
            {
                model_->propagate(state, control, duration);
            }

            bool differentiate(const double *state, const double *control, double *jacobian) const override
            {
                return model_->differentiate(state, control, jacobian);
            }

            Pose2 bodyPose(const double *state, std::size_t body) const override
            {
                return model_->bodyPose(state, body);
            }

            double slack(const double *state) const override
            {
                return model_->slack(state);
            }

            ompl::control::SpaceInformationPtr makeVehicle(const Box2 &area) const override
            {
                auto si = model_->makeVehicle(area);
                if (si)
                    si->getControlSpace()->as<ompl::control::RealVectorControlSpace>()->setBounds(
                        controlBoundsOf(*this));
                return si;
            }

        private:
            RobotModelPtr model_;
        };

        bool isSameShape(const Shape &a, const Shape &b)
        {
            const auto isSame = [](Vec2 p, Vec2 q) { return p.x == q.x && p.y == q.y; };
            return a.radius() == b.radius() && isSame(a.centroid(), b.centroid()) &&
                   std::equal(a.vertices().begin(), a.vertices().end(), b.vertices().begin(), b.vertices().end(),
                              isSame);
        }
    }  // namespace

    RobotType ownTypeOf(const RobotModelPtr &model, Vec2 place)
    {
        using Range = RobotType::Key::Range;
        RobotType type{"custom", {{"noise", 0., Range::NonNegative}, {"sensor_range", USUAL_SENSOR_RANGE}}, {}, {}};
        std::vector<RobotType::Key> tops;
        if (hasPlanarPose(*model))
        {
            const Twist top = topRatesOf(*model, place);
            tops = {{"max_speed", top.speed}, {"max_turn_rate", top.turnRate}};
            type.keys.insert(type.keys.end(), tops.begin(), tops.end());
        }
        type.make = [model, tops](const RobotParameters &parameters, const Shape &body) -> RobotModelPtr
        {
            if (parameters.at("noise") > 0. && model->description().step > LONGEST_NOISY_STEP)
                throw std::invalid_argument("a robot with 'noise' needs a step of at most " +
                                            formatNumber(LONGEST_NOISY_STEP) + " s");
            double share = 1.;
            for (const RobotType::Key &top : tops)
                if (parameters.at(top.name) < top.value)
                    share = std::min(share, parameters.at(top.name) / top.value);
            if (share == 1. && isSameShape(body, model->description().bodies[0]))
                return model;
            return std::make_shared<RestrictedModel>(model, restricted(model->description(), body, share));
        };
        return type;
    }

    RobotType withControlsWithin(RobotType type, const std::vector<RobotModel::ControlRange> &ranges)
    {
        type.make = [make = type.make, ranges](const RobotParameters &parameters, const Shape &body) -> RobotModelPtr
        {
            const RobotModelPtr model = make(parameters, body);
            RobotModel::Description description = model->description();
            description.controls = ranges;
            return std::make_shared<RestrictedModel>(model, std::move(description));
        };
        return type;
    }
}  // namespace ompl_tamp::detail
