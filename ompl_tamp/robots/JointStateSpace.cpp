#include <ompl_tamp/robots/JointStateSpace.h>

#include <ompl_tamp/core/detail/Owned.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        class SceneMotionValidator : public ob::MotionValidator
        {
        public:
            SceneMotionValidator(const ob::SpaceInformationPtr &si, CollisionScenePtr scene)
              : MotionValidator(si), scene_(std::move(scene))
            {
            }

            bool checkMotion(const ob::State *from, const ob::State *to) const override
            {
                return si_->satisfiesBounds(to) &&
                       scene_->isFree(JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to));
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
            CollisionScenePtr scene_;
        };
    }  // namespace

    JointStateSpace::JointStateSpace(KinematicTreePtr robot) : robot_(std::move(robot))
    {
        if (!robot_)
            throw std::invalid_argument("a joint space needs a robot");
        setName("Joints" + getName());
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

    double JointStateSpace::getMaximumExtent() const
    {
        double sum = 0.;
        for (std::size_t i = 0; i < weights_.size(); ++i)
            sum += std::pow(weights_[i] * (robot_->variables()[i].wraps ? M_PI : bounds_.high[i] - bounds_.low[i]), 2);
        return std::sqrt(sum);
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
        si->setStateValidityChecker(
            [space, scene](const ob::State *state)
            { return space->satisfiesBounds(state) && scene->isFree(JointStateSpace::valuesOf(state)); });
        si->setMotionValidator(std::make_shared<SceneMotionValidator>(si, scene));
        return si;
    }
}  // namespace ompl_tamp
