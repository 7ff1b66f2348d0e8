#include <ompl_tamp/planners/c3/ContractPath.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/detail/Contracts.h>
#include <ompl_tamp/robots/MinitaurStateSpace.h>

namespace ompl_tamp
{
    namespace
    {
        std::string describe(const Terrain &terrain, const Step &step)
        {
            std::string text = step.action;
            if (step.action == "jump")
                text += " onto " + terrain.surfaceName(step.subject);
            else if (step.action != "move" && detail::c3::isBuiltIn(step.action))
                text += " " + terrain.world().objects.at(step.subject).name;
            return detail::printable(text) + ": the robot ends at (" + detail::formatNumber(step.target.position.x, 3) +
                   ", " + detail::formatNumber(step.target.position.y, 3) + ")";
        }
    }  // namespace

    bool ContractPath::check() const
    {
        if (!si_->isSetup())
            si_->setup();
        std::set<std::size_t> trusted;
        for (std::size_t i = 0; i < steps_.size(); ++i)
            if (!detail::c3::isBuiltIn(steps_[i].action))
                trusted.insert(firsts_[i] + 1);
        for (std::size_t i = 0; i < states_.size(); ++i)
            if (i == 0 || trusted.count(i) != 0 ? !si_->isValid(states_[i])
                                                : !si_->checkMotion(states_[i - 1], states_[i]))
                return false;
        return true;
    }

    void ContractPath::print(std::ostream &out) const
    {
        for (const Step &step : steps_)
            out << describe(si_->getStateSpace()->as<MinitaurStateSpace>()->getTerrain(), step) << '\n';
    }

}  // namespace ompl_tamp
