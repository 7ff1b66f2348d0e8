#include <ompl_tamp/robots/JointLengthObjective.h>

#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>

#include <ompl/base/ScopedState.h>
#include <ompl/base/goals/GoalSampleableRegion.h>
#include <ompl/base/samplers/informed/RejectionInfSampler.h>
#include <ompl/util/ProlateHyperspheroid.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** Draws from the prolate hyperspheroid in coordinates that are scaled by the space's weights. */
        class WeightedInformedSampler : public ob::RejectionInfSampler
        {
        public:
            WeightedInformedSampler(const ob::ProblemDefinitionPtr &problem, unsigned calls, const ob::State *goal)
              : RejectionInfSampler(problem, calls), weights_(space_->as<JointStateSpace>()->weights())
            {
                std::vector<double> first = weights_, second = weights_;
                for (std::size_t i = 0; i < weights_.size(); ++i)
                {
                    first[i] *= JointStateSpace::valuesOf(problem->getStartState(0))[i];
                    second[i] *= JointStateSpace::valuesOf(goal)[i];
                }
                spheroid_ = std::make_shared<ompl::ProlateHyperspheroid>(weights_.size(), first.data(), second.data());
            }

            bool sampleUniform(ob::State *state, const ob::Cost &most) override
            {
                return sampleUniform(state, ob::Cost(0.), most);
            }

            bool sampleUniform(ob::State *state, const ob::Cost &least, const ob::Cost &most) override
            {
                if (getInformedMeasure(most) >= space_->getMeasure())
                    return RejectionInfSampler::sampleUniform(state, least, most);
                spheroid_->setTransverseDiameter(std::max(most.value(), spheroid_->getMinTransverseDiameter()));
                double *values = state->as<JointStateSpace::StateType>()->values;
                for (unsigned call = 0; call < numIters_; ++call)
                {
                    rng_.uniformProlateHyperspheroid(spheroid_, values);
                    for (std::size_t i = 0; i < weights_.size(); ++i)
                        values[i] /= weights_[i];
                    if (space_->satisfiesBounds(state) && heuristicSolnCost(state).value() >= least.value())
                        return true;
                }
                return false;
            }

            bool hasInformedMeasure() const override
            {
                return true;
            }

            double getInformedMeasure(const ob::Cost &cost) const override
            {
                const double diameter = std::max(cost.value(), spheroid_->getMinTransverseDiameter());
                return std::isfinite(diameter) ? std::min(space_->getMeasure(), spheroid_->getPhsMeasure(diameter))
                                               : space_->getMeasure();
            }

            double getInformedMeasure(const ob::Cost &least, const ob::Cost &most) const override
            {
                return getInformedMeasure(most) - getInformedMeasure(least);
            }

        private:
            std::vector<double> weights_;
            std::shared_ptr<ompl::ProlateHyperspheroid> spheroid_;
            ompl::RNG rng_;
        };
    }  // namespace

    JointLengthObjective::JointLengthObjective(const ob::SpaceInformationPtr &si) : PathLengthOptimizationObjective(si)
    {
        detail::spaceAs<JointStateSpace>(si->getStateSpace(), "JointStateSpace, for a JointLengthObjective");
    }

    ob::InformedSamplerPtr JointLengthObjective::allocInformedStateSampler(const ob::ProblemDefinitionPtr &problem,
                                                                           unsigned int maxNumberCalls) const
    {
        const auto &variables = si_->getStateSpace()->as<JointStateSpace>()->robot()->variables();
        const ob::GoalPtr &given = problem->getGoal();
        const auto *region =
            given && given->hasType(ob::GOAL_SAMPLEABLE_REGION) ? given->as<ob::GoalSampleableRegion>() : nullptr;
        if (problem->getStartStateCount() != 1 || region == nullptr || region->maxSampleCount() != 1 ||
            std::any_of(variables.begin(), variables.end(), [](const KinematicTree::Variable &v) { return v.wraps; }))
            return std::make_shared<ob::RejectionInfSampler>(problem, maxNumberCalls);
        ob::ScopedState<> goal(si_);
        region->sampleGoal(goal.get());
        return std::make_shared<WeightedInformedSampler>(problem, maxNumberCalls, goal.get());
    }
}  // namespace ompl_tamp
