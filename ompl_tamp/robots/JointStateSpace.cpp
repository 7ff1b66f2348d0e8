#include <ompl_tamp/robots/JointStateSpace.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/MotionValidators.h>

#include <ompl/base/DiscreteMotionValidator.h>

#include <numeric>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        class SceneChecker : public ob::StateValidityChecker
        {
        public:
            SceneChecker(const ob::SpaceInformationPtr &si, CollisionScenePtr scene)
              : StateValidityChecker(si), space_(si->getStateSpace()), scene_(std::move(scene))
            {
                specs_.clearanceComputationType = ob::StateValidityCheckerSpecs::BOUNDED_APPROXIMATE;
            }

            bool isValid(const ob::State *state) const override
            {
                return space_->satisfiesBounds(state) && scene_->isFree(JointStateSpace::valuesOf(state));
            }

            double clearance(const ob::State *state) const override
            {
                return scene_->clearance(JointStateSpace::valuesOf(state), space_->getMaximumExtent());
            }

        private:
            ob::StateSpacePtr space_;  ///< a path's own SpaceInformation may keep this checker
            CollisionScenePtr scene_;
        };

        class SceneMotionValidator : public ob::MotionValidator
        {
        public:
            SceneMotionValidator(const ob::SpaceInformationPtr &si, CollisionScenePtr scene)
              : MotionValidator(si), scene_(std::move(scene)), own_(si->getStateValidityChecker())
            {
            }

            bool checkMotion(const ob::State *from, const ob::State *to) const override
            {
                return si_->satisfiesBounds(to) && staysInBounds(from, to) &&
                       scene_->isFree(JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to)) &&
                       (si_->getStateValidityChecker() == own_ || staysValid(from, to));
            }

            bool checkMotion(const ob::State *from, const ob::State *to,
                             std::pair<ob::State *, double> &lastValid) const override
            {
                if (checkMotion(from, to))
                    return true;
                const detail::OwnedState probe = detail::makeState(*si_);
                double share = 0.;
                for (int halvings = 1; halvings <= 6; ++halvings)
                {
                    const double farther = share + std::ldexp(1., -halvings);
                    si_->getStateSpace()->interpolate(from, to, farther, probe.get());
                    share = checkMotion(from, probe.get()) ? farther : share;
                }
                lastValid.second = share;
                if (lastValid.first != nullptr)
                    si_->getStateSpace()->interpolate(from, to, share, lastValid.first);
                return false;
            }

        private:
            /** An angle that wraps leaves bounds that were narrowed, if it turns through a half turn. */
            bool staysInBounds(const ob::State *from, const ob::State *to) const
            {
                const ob::RealVectorBounds &bounds = si_->getStateSpace()->as<JointStateSpace>()->getBounds();
                const auto &variables = scene_->robot()->variables();
                for (std::size_t i = 0; i < variables.size(); ++i)
                    if (variables[i].wraps && (bounds.low[i] > -M_PI || bounds.high[i] < M_PI) &&
                        std::abs(JointStateSpace::valuesOf(to)[i] - JointStateSpace::valuesOf(from)[i]) > M_PI)
                        return false;
                return true;
            }

            bool staysValid(const ob::State *from, const ob::State *to) const
            {
                // It counts its verdicts, so threads cannot share one.
                return ob::DiscreteMotionValidator(si_).checkMotion(from, to);
            }

            CollisionScenePtr scene_;
            ob::StateValidityCheckerPtr own_;
        };
    }  // namespace

    bool detail::hasKnownMotionValidator(const ob::SpaceInformation &si)
    {
        const ob::MotionValidator &validator = *si.getMotionValidator();
        const std::type_info &kind = typeid(validator);
        return kind == typeid(SceneMotionValidator) || kind == typeid(ob::DiscreteMotionValidator);
    }

    JointStateSpace::JointStateSpace(KinematicTreePtr robot) : robot_(std::move(robot))
    {
        if (!robot_)
            throw std::invalid_argument("a joint space needs a robot");
        setName("Joints" + getName());
        // Code that sees the real-vector type takes the distance to be Euclidean.
        type_ = ob::STATE_SPACE_TYPE_COUNT + 100;
        for (const KinematicTree::Variable &variable : robot_->variables())
            addDimension(variable.name, variable.lower, variable.upper);
        weights_.assign(dimension_, 0.05);
        for (const KinematicTree::Part &part : robot_->parts())
            for (const KinematicTree::Part::Lever &lever : part.levers)
            {
                const KinematicTree::Joint &joint = robot_->links()[lever.link].joint;
                weights_[joint.variable] =
                    std::max(weights_[joint.variable], lever.length * std::abs(joint.multiplier));
            }
    }

    double JointStateSpace::distance(const ob::State *a, const ob::State *b) const
    {
        double sum = 0.;
        for (std::size_t i = 0; i < weights_.size(); ++i)
        {
            const double moved = weights_[i] * robot_->change(i, valuesOf(a)[i], valuesOf(b)[i]);
            sum += moved * moved;
        }
        return std::sqrt(sum);
    }

    double JointStateSpace::getMeasure() const
    {
        return std::accumulate(weights_.begin(), weights_.end(), RealVectorStateSpace::getMeasure(),
                               std::multiplies<>());
    }

    double JointStateSpace::getMaximumExtent() const
    {
        double sum = 0.;
        for (std::size_t i = 0; i < weights_.size(); ++i)
            sum += std::pow(weights_[i] * (robot_->variables()[i].wraps ? M_PI : bounds_.high[i] - bounds_.low[i]), 2);
        return std::max(std::sqrt(sum), 1e-6);  // OMPL refuses a space that is one point
    }

    bool JointStateSpace::satisfiesBounds(const ob::State *state) const
    {
        // OMPL's own test lets NaN through.
        return RealVectorStateSpace::satisfiesBounds(state) &&
               std::none_of(valuesOf(state), valuesOf(state) + dimension_, [](double v) { return std::isnan(v); });
    }

    void JointStateSpace::enforceBounds(ob::State *state) const
    {
        double *values = state->as<StateType>()->values;
        for (std::size_t i = 0; i < weights_.size(); ++i)
            values[i] = robot_->variables()[i].wraps ? wrapAngle(values[i]) : values[i];
        RealVectorStateSpace::enforceBounds(state);
    }

    void JointStateSpace::interpolate(const ob::State *from, const ob::State *to, double share, ob::State *result) const
    {
        robot_->interpolate(valuesOf(from), valuesOf(to), share, result->as<StateType>()->values);
    }

    ob::SpaceInformationPtr makeSpaceInformation(const CollisionScenePtr &scene)
    {
        if (!scene)
            throw std::invalid_argument("the collision scene is null");
        const auto space = std::make_shared<JointStateSpace>(scene->robot());
        auto si = std::make_shared<ob::SpaceInformation>(space);
        si->setStateValidityChecker(std::make_shared<SceneChecker>(si, scene));
        si->setMotionValidator(std::make_shared<SceneMotionValidator>(si, scene));
        return si;
    }
}  // namespace ompl_tamp
