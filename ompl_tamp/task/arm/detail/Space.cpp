#include <ompl_tamp/task/arm/detail/Space.h>

#include <ompl_tamp/task/arm/detail/Statics.h>
#include <ompl_tamp/task/arm/detail/Stroke.h>

#include <ompl/base/spaces/RealVectorStateProjections.h>

#include <utility>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail::arm
{
    namespace
    {
        constexpr std::size_t POSE_VALUES = 12, FACTS_PER_VALUE = 32;

        /** A controller's usual period, and fine enough that rounding times up to it costs little. */
        constexpr double STEP_SIZE = 0.01;
        constexpr unsigned MOST_STEPS = 100;

        /** How fast a differential base may slide sideways, as it does a little within a step on a curve. */
        constexpr double MOST_SLIP = 0.01;

        /** The values of their joints, and of a grip on a handle: its solid, its joint and its pose. */
        std::size_t valuesOfFixtures(const Model &model)
        {
            return model.fixtures.joints.empty() ? 0 : model.fixtures.joints.size() + 2 + POSE_VALUES;
        }

        using StoredPose = Eigen::Matrix<double, 3, 4>;

        void readFixtures(const Model &model, const double *values, Situation &situation)
        {
            const auto count = static_cast<Eigen::Index>(model.fixtures.joints.size());
            situation.fixtures = Joints::Map(values, count);
            model.placeParts(situation);
            HandleGrip grip{static_cast<int>(values[count]), static_cast<int>(values[count + 1]),
                            Eigen::Isometry3d::Identity()};
            grip.grasp.affine() = StoredPose::Map(values + count + 2);
            if (grip.solid < model.solidCount() && model.isMovingPart(grip.solid) &&
                moves(grip.joint, *model.partOf(grip.solid)))
                situation.handle = grip;
        }

        void writeFixtures(const Situation &situation, double *values)
        {
            const HandleGrip grip =
                situation.handle.value_or(HandleGrip{NOTHING, NOTHING, Eigen::Isometry3d::Identity()});
            values = std::copy(situation.fixtures.begin(), situation.fixtures.end(), values);
            *values++ = grip.solid;
            *values++ = grip.joint;
            StoredPose::Map(values) = grip.grasp.affine();
        }

        /** Does what the control's event says to a handle, if the robot is at rest. */
        void workHandle(const Model &model, double event, const Joints &velocity, Situation &situation)
        {
            const double first = takingHoldEvent(model, {}), last = lettingGoEvent(model);
            if (!(event >= first) || velocity.cwiseAbs().maxCoeff() > AT_REST)
                return;
            if (event < last)
                takeHold(model, model.bindings[static_cast<std::size_t>(event - first)], situation);
            else
                situation.handle.reset();
        }

        std::size_t dimensionOf(const Model &model)
        {
            return 2 * model.count() + 2 + valuesOfFixtures(model) + POSE_VALUES * model.objects.size() +
                   (model.task->factCount() + FACTS_PER_VALUE - 1) / FACTS_PER_VALUE;
        }

        class ArmStateSpace : public ob::RealVectorStateSpace
        {
        public:
            explicit ArmStateSpace(std::shared_ptr<const Model> given)
              : RealVectorStateSpace(dimensionOf(*given)), model(std::move(given))
            {
                setName("Arm" + getName());
                type_ = ob::STATE_SPACE_TYPE_COUNT + 101;
                // Samples have the facts and the objects of the start.
                writeState(*model, model->initial(Joints::Zero(model->count())), bounds_.low.data());
                bounds_.high = bounds_.low;
                for (std::size_t i = 0, count = model->count(); i < count; ++i)
                {
                    bounds_.low[i] = model->arm.tree->variables()[i].lower;
                    bounds_.high[i] = model->arm.tree->variables()[i].upper;
                    bounds_.low[count + i] = -(bounds_.high[count + i] = model->arm.maxSpeed[i]);
                }
            }

            bool isBounded(std::size_t i) const
            {
                return i >= model->count() || !model->arm.tree->variables()[i].wraps;
            }

            bool isWithin(std::size_t i, double value) const
            {
                return std::isfinite(value) &&
                       (!isBounded(i) || (value >= bounds_.low[i] - 1e-9 && value <= bounds_.high[i] + 1e-9));
            }

            bool satisfiesBounds(const ob::State *state) const override
            {
                for (std::size_t i = 0; i < 2 * model->count(); ++i)
                    if (!isWithin(i, valuesOf(state)[i]))
                        return false;
                return true;
            }

            void enforceBounds(ob::State *state) const override
            {
                for (std::size_t i = 0; i < 2 * model->count(); ++i)
                    if (isBounded(i))
                        valuesOf(state)[i] = std::clamp(valuesOf(state)[i], bounds_.low[i], bounds_.high[i]);
            }

            double distance(const ob::State *a, const ob::State *b) const override
            {
                double sum = 0., rest = 0.;
                for (std::size_t i = 0; i < dimension_; ++i)
                {
                    const double change = valuesOf(b)[i] - valuesOf(a)[i];
                    (i < 2 * model->count() ? sum : rest) += std::pow(isBounded(i) ? change : wrapAngle(change), 2);
                }
                return std::sqrt(sum) + std::min(1., std::sqrt(rest));
            }

            void interpolate(const ob::State *from, const ob::State *to, double share, ob::State *result) const override
            {
                for (std::size_t i = 0; i < dimension_; ++i)
                {
                    const double first = valuesOf(from)[i], last = valuesOf(to)[i];
                    valuesOf(result)[i] = share >= 1. ? last
                                          : i >= 2 * model->count()
                                              ? first
                                              : first + share * (isBounded(i) ? last - first : wrapAngle(last - first));
                }
            }

            double getMaximumExtent() const override
            {
                return RealVectorStateSpace::getMaximumExtent() + 1.;
            }

            void registerProjections() override
            {
                registerDefaultProjection(
                    std::make_shared<ob::RealVectorOrthogonalProjectionEvaluator>(this, std::vector<unsigned>{0, 1}));
            }

            std::shared_ptr<const Model> model;

            /** What its SpaceInformation was made with. */
            std::weak_ptr<oc::StatePropagator> propagator;
            std::weak_ptr<ob::StateValidityChecker> checker;
            std::weak_ptr<ob::MotionValidator> validator;
        };

        class ArmPropagator : public oc::StatePropagator
        {
        public:
            ArmPropagator(oc::SpaceInformation *si, const ArmStateSpace &space) : StatePropagator(si), space_(space)
            {
            }

            void propagate(const ob::State *state, const oc::Control *control, double duration,
                           ob::State *result) const override
            {
                const Model &model = *space_.model;
                const auto count = static_cast<Eigen::Index>(model.count());
                const Joints velocity = Eigen::Map<const Joints>(valuesOf(state) + count, count),
                             acceleration = Eigen::Map<const Joints>(valuesOf(control), count);
                const bool wasBroken = valuesOf(state)[2 * count] != 0.;
                const auto action = eventOf(model, control);
                const auto changed = action ? afterEvent(model, *action, valuesOf(state)) : std::nullopt;
                Situation situation = changed ? *changed : readState(model, valuesOf(state));
                workHandle(model, valuesOf(control)[count], velocity, situation);
                const Joints step = duration * velocity, bend = duration * duration * acceleration;
                const bool sound = !wasBroken && (situation.joints + step + bend).allFinite() &&
                                   keepsLimits(situation.joints, velocity, acceleration, duration) &&
                                   model.isFree(situation, {situation.joints.data(), step.data(), bend.data()});
                situation.joints += step + bend / 2.;
                if (situation.handle && sound)
                    situation = Stroke(model, situation).at(situation.joints);
                writeState(model, situation, valuesOf(result));
                Eigen::Map<Joints>(valuesOf(result) + count, count) = velocity + duration * acceleration;
                valuesOf(result)[2 * count] = sound ? 0. : 1.;
            }

            bool canPropagateBackward() const override
            {
                return false;
            }

        private:
            /** Between the ends of the step, which the validity checker sees. */
            bool keepsLimits(const Joints &position, const Joints &velocity, const Joints &acceleration,
                             double duration) const
            {
                for (Eigen::Index i = 0; i < position.size(); ++i)
                    if (velocity[i] * (velocity[i] + duration * acceleration[i]) < 0. &&
                        !space_.isWithin(i, position[i] - velocity[i] * velocity[i] / (2. * acceleration[i])))
                        return false;
                for (const double t : {duration / 2., duration})
                    if (space_.model->arm.base == Arm::Base::Differential &&
                        std::abs(Vec2::unit(position[2] + t * (velocity[2] + t * acceleration[2] / 2.))
                                     .cross({velocity[0] + t * acceleration[0], velocity[1] + t * acceleration[1]})) >
                            MOST_SLIP)
                        return false;
                return true;
            }

            const ArmStateSpace &space_;
        };

        class ArmValidityChecker : public ob::StateValidityChecker
        {
        public:
            using StateValidityChecker::StateValidityChecker;

            bool isValid(const ob::State *state) const override
            {
                const Model &model = *modelOf(*si_);
                return valuesOf(state)[2 * model.count()] == 0. && si_->satisfiesBounds(state) &&
                       model.isFree(readState(model, valuesOf(state)), {valuesOf(state)});
            }
        };

    }  // namespace

    oc::SpaceInformationPtr makeArmSpaceInformation(const std::shared_ptr<const Model> &model)
    {
        const auto space = std::make_shared<ArmStateSpace>(model);
        const auto controls = std::make_shared<oc::RealVectorControlSpace>(space, model->count() + 1);
        ob::RealVectorBounds bounds(model->count() + 1);
        for (std::size_t i = 0; i < model->count(); ++i)
            bounds.low[i] = -(bounds.high[i] = model->arm.maxAcceleration[i]);
        const double lastEvent =
            model->fixtures.joints.empty() ? static_cast<double>(model->task->actionCount()) : lettingGoEvent(*model);
        bounds.high.back() = lastEvent + 0.999;
        controls->setBounds(bounds);
        auto si = std::make_shared<oc::SpaceInformation>(space, controls);
        si->setStatePropagator(std::make_shared<ArmPropagator>(si.get(), *space));
        si->setStateValidityChecker(std::make_shared<ArmValidityChecker>(si.get()));
        si->setPropagationStepSize(STEP_SIZE);
        si->setMinMaxControlDuration(1, MOST_STEPS);
        space->propagator = si->getStatePropagator();
        space->checker = si->getStateValidityChecker();
        space->validator = si->getMotionValidator();
        return si;
    }

    const Model *modelOf(const ob::SpaceInformation &si)
    {
        const auto *space = dynamic_cast<const ArmStateSpace *>(si.getStateSpace().get());
        return space != nullptr ? space->model.get() : nullptr;
    }

    std::optional<std::string> findReplacedPart(const oc::SpaceInformation &si)
    {
        const auto &space = *si.getStateSpace()->as<ArmStateSpace>();
        if (space.propagator.lock() != si.getStatePropagator())
            return "StatePropagator";
        if (space.checker.lock() != si.getStateValidityChecker())
            return "StateValidityChecker";
        return space.validator.lock() != si.getMotionValidator() ? std::optional<std::string>("MotionValidator")
                                                                 : std::nullopt;
    }

    Situation readState(const Model &model, const double *values)
    {
        Situation situation{
            Eigen::Map<const Joints>(values, model.count()), symbolic::FactSet(model.task->factCount()), {}};
        values += 2 * model.count() + 1;
        situation.held = std::clamp(static_cast<int>(*values++), NOTHING, model.objectCount() - 1);
        situation.poses.resize(model.objects.size(), Eigen::Isometry3d::Identity());
        for (Eigen::Isometry3d &pose : situation.poses)
            pose.affine() = Eigen::Map<const Eigen::Matrix<double, 3, 4>>(std::exchange(values, values + POSE_VALUES));
        if (valuesOfFixtures(model) > 0)
            readFixtures(model, std::exchange(values, values + valuesOfFixtures(model)), situation);
        for (std::size_t i = 0; i < situation.facts.size(); ++i)
            situation.facts.set(
                static_cast<symbolic::FactId>(i),
                (static_cast<std::int64_t>(values[i / FACTS_PER_VALUE]) >> i % FACTS_PER_VALUE & 1) != 0);
        return situation;
    }

    void writeState(const Model &model, const Situation &situation, double *values)
    {
        values = std::fill_n(std::copy_n(situation.joints.data(), model.count(), values), model.count() + 1, 0.);
        *values++ = situation.held;
        for (const Eigen::Isometry3d &pose : situation.poses)
            Eigen::Map<Eigen::Matrix<double, 3, 4>>(std::exchange(values, values + POSE_VALUES)) = pose.affine();
        if (valuesOfFixtures(model) > 0)
            writeFixtures(situation, std::exchange(values, values + valuesOfFixtures(model)));
        for (std::size_t i = 0; i < situation.facts.size(); i += FACTS_PER_VALUE)
            *values++ = static_cast<std::uint32_t>(situation.facts.words()[i / 64] >> i % 64);
    }

    double takingHoldEvent(const Model &model, symbolic::ActionId action)
    {
        return static_cast<double>(model.task->actionCount() + 1 + index(action));
    }

    double lettingGoEvent(const Model &model)
    {
        return static_cast<double>(2 * model.task->actionCount() + 1);
    }

    std::optional<symbolic::ActionId> eventOf(const Model &model, const oc::Control *control)
    {
        const double number = valuesOf(control)[model.count()];
        if (!(number >= 1. && number < static_cast<double>(model.task->actionCount() + 1)))
            return std::nullopt;
        return static_cast<symbolic::ActionId>(static_cast<std::size_t>(number) - 1);
    }

    std::optional<Situation> afterEvent(const Model &model, symbolic::ActionId action, const double *values)
    {
        const GroundBinding &binding = model.bindings[index(action)];
        const bool moving =
            Eigen::Map<const Joints>(values + model.count(), model.count()).cwiseAbs().maxCoeff() > AT_REST;
        if (moving && binding.isBound())
            return std::nullopt;
        return after(model, action, readState(model, values));
    }
}  // namespace ompl_tamp::detail::arm
