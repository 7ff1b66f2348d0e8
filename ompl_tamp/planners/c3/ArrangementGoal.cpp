#include <ompl_tamp/planners/c3/ArrangementGoal.h>

#include <ompl_tamp/planners/c3/detail/Soundness.h>
#include <ompl_tamp/robots/MinitaurStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        const std::vector<MovableObject> &objectsOf(const ob::SpaceInformationPtr &si)
        {
            return detail::spaceAs<MinitaurStateSpace>(si->getStateSpace(), "MinitaurStateSpace")
                .getTerrain()
                .world()
                .objects;
        }

        Constraints worldGoals(const std::vector<MovableObject> &objects,
                               const std::optional<Constraints::Value> &robot)
        {
            Constraints goal{robot};
            for (std::size_t i = 0; i < objects.size(); ++i)
                if (objects[i].goal)
                    goal.objects[static_cast<int>(i)] = {*objects[i].goal, objects[i].goalTolerance};
            return goal;
        }

    }  // namespace

    ArrangementGoal::ArrangementGoal(const ob::SpaceInformationPtr &si, const std::optional<Constraints::Value> &robot)
      : ArrangementGoal(si, std::vector{worldGoals(objectsOf(si), robot)})
    {
    }

    ArrangementGoal::ArrangementGoal(const ob::SpaceInformationPtr &si, std::vector<Constraints> alternatives)
      : GoalRegion(si), alternatives_(std::move(alternatives))
    {
        const std::size_t objectCount = objectsOf(si).size();
        for (const Constraints &goal : alternatives_)
            detail::c3::requireSound(goal, objectCount);
    }

    double ArrangementGoal::distanceGoal(const ob::State *state) const
    {
        const Configuration configuration = si_->getStateSpace()->as<MinitaurStateSpace>()->getConfiguration(state);
        double least = UNLIMITED;
        for (const Constraints &goal : alternatives_)
            least = std::min(least, goal.violation(configuration));
        return least;
    }
}  // namespace ompl_tamp
