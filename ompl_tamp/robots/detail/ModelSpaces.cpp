#include <ompl_tamp/robots/detail/ModelSpaces.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/detail/Values.h>

#include <ompl/base/spaces/RealVectorStateProjections.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        class ModelSampler : public ob::RealVectorStateSampler
        {
        public:
            explicit ModelSampler(const ModelStateSpace *space) : RealVectorStateSampler(space), model_(*space->model())
            {
            }

            void sampleUniform(ob::State *state) override
            {
                RealVectorStateSampler::sampleUniform(state);
                double *value = values(state);
                for (const StatePart &part : model_.description().state)
                {
                    if (part.kind == StatePart::Kind::Rotation)
                        rng_.quaternion(value);
                    value += part.size;
                }
            }

            void sampleUniformNear(ob::State *state, const ob::State *near, double distance) override
            {
                for (std::size_t i = 0; i < model_.stateSize(); ++i)
                    values(state)[i] = values(near)[i] + rng_.uniformReal(-distance, distance);
                space_->enforceBounds(state);
            }

            void sampleGaussian(ob::State *state, const ob::State *mean, double deviation) override
            {
                for (std::size_t i = 0; i < model_.stateSize(); ++i)
                    values(state)[i] = rng_.gaussian(values(mean)[i], deviation);
                space_->enforceBounds(state);
            }

        private:
            const RobotModel &model_;
        };
    }  // namespace

    ob::RealVectorBounds controlBoundsOf(const RobotModel &model)
    {
        const std::vector<RobotModel::ControlRange> &ranges = model.description().controls;
        ob::RealVectorBounds bounds(ranges.size());
        for (std::size_t i = 0; i < ranges.size(); ++i)
            std::tie(bounds.low[i], bounds.high[i]) = std::tie(ranges[i].low, ranges[i].high);
        return bounds;
    }

    ModelStateSpace::ModelStateSpace(RobotModelPtr model, const std::vector<double> &low,
                                     const std::vector<double> &high)
      : model_(std::move(model))
    {
        if (std::min(low.size(), high.size()) < model_->positionSize())
            throw std::invalid_argument("the robot's position needs " + std::to_string(model_->positionSize()) +
                                        " bounds on each side");
        setName("Model" + getName());
        type_ = 1003;
        for (const StatePart &part : model_->description().state)
            for (unsigned i = 0; i < part.size; ++i)
            {
                // A little over 1 for a quaternion, whose rounding is no fault.
                const double most = part.kind == StatePart::Kind::Angle      ? M_PI
                                    : part.kind == StatePart::Kind::Rotation ? 1. + 1e-9
                                                                             : UNLIMITED;
                const std::string name = part.size > 1 ? part.name + " " + std::to_string(i) : part.name;
                if (part.kind == StatePart::Kind::Position)
                    addDimension(name, low[i], low[i] + requirePositive("the world's size", high[i] - low[i]));
                else
                    addDimension(name, std::max(part.low, -most), std::min(part.high, most));
            }
        std::copy_n(high.begin(), model_->positionSize(), bounds_.high.begin());
    }

    ob::State *ModelStateSpace::allocState() const
    {
        ob::State *state = RealVectorStateSpace::allocState();
        std::fill_n(values(state), dimension_, 0.);
        model_->normalize(values(state));
        return state;
    }

    double ModelStateSpace::getMaximumExtent() const
    {
        double extent = 0.;
        std::size_t first = 0;
        for (const StatePart &part : model_->description().state)
        {
            double square = 0.;
            for (const std::size_t end = first + part.size; first < end; ++first)
                square += std::pow(bounds_.high[first] - bounds_.low[first], 2);
            extent += part.weight * (part.kind == StatePart::Kind::Angle      ? M_PI
                                     : part.kind == StatePart::Kind::Rotation ? M_PI_2
                                                                              : std::sqrt(square));
        }
        return extent;
    }

    void ModelStateSpace::enforceBounds(ob::State *state) const
    {
        model_->normalize(values(state));
        RealVectorStateSpace::enforceBounds(state);
    }

    bool ModelStateSpace::satisfiesBounds(const ob::State *state) const
    {
        return isWithinBounds(values(state), bounds_);
    }

    double ModelStateSpace::distance(const ob::State *a, const ob::State *b) const
    {
        return model_->distance(values(a), values(b));
    }

    void ModelStateSpace::interpolate(const ob::State *from, const ob::State *to, double t, ob::State *state) const
    {
        model_->interpolate(values(from), values(to), t, values(state));
    }

    ob::StateSamplerPtr ModelStateSpace::allocDefaultStateSampler() const
    {
        return std::make_shared<ModelSampler>(this);
    }

    void ModelStateSpace::registerProjections()
    {
        std::vector<unsigned> leading(std::min(dimension_, std::max(2U, model_->positionSize())));
        std::iota(leading.begin(), leading.end(), 0U);
        registerDefaultProjection(std::make_shared<ob::RealVectorOrthogonalProjectionEvaluator>(this, leading));
    }

    void ModelPropagator::propagate(const ob::State *state, const oc::Control *control, double duration,
                                    ob::State *result) const
    {
        if (result != state)
            std::copy_n(values(state), model_->stateSize(), values(result));
        model_->propagate(values(result), values(control), duration);
    }
}  // namespace ompl_tamp::detail

namespace ompl_tamp
{
    oc::SpaceInformationPtr makeRobot(const RobotModelPtr &model, const std::vector<double> &low,
                                      const std::vector<double> &high)
    {
        if (!model || model->description().controls.empty())
            throw std::invalid_argument("the robot has no controls");
        const RobotModel::Description &description = model->description();
        const auto states = std::make_shared<detail::ModelStateSpace>(model, low, high);
        const auto controls = std::make_shared<oc::RealVectorControlSpace>(states, description.controls.size());
        controls->setBounds(detail::controlBoundsOf(*model));

        auto si = std::make_shared<oc::SpaceInformation>(states, controls);
        si->setStatePropagator(std::make_shared<detail::ModelPropagator>(si, model));
        si->setPropagationStepSize(description.step);
        si->setMinMaxControlDuration(1, detail::MOST_HELD_STEPS);
        return si;
    }
}  // namespace ompl_tamp
