#include <ompl_tamp/planners/PlannerBase.h>

#include <ompl/base/goals/GoalRegion.h>
#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/detail/CheckedParam.h>
#include <ompl_tamp/planners/detail/Query.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        template <typename T>
        T parsedOrRefused(const std::optional<T> &value, const std::string &name, const char *kind,
                          const std::string &text)
        {
            if (!value)
                throw std::invalid_argument(name + " must be " + kind + ", not " + detail::quote(text));
            return *value;
        }
    }  // namespace

    PlannerBase::PlannerBase(const ob::SpaceInformationPtr &si, const std::string &name) : Planner(si, name)
    {
        setSeed(0);
        declareCount(
            "seed", [this](unsigned seed) { setSeed(seed); }, [this] { return seed_; }, "0:1:1000000");
        declareFlag(
            "paper", [this](bool paper) { setPaper(paper); }, [this] { return paper_; });
    }

    ob::PlannerStatus PlannerBase::solve(const ob::PlannerTerminationCondition &ptc)
    {
        failureReason_.clear();
        try
        {
            if (!pdef_)
                return fail(ob::PlannerStatus::CRASH, "no problem definition was set");
            if (pdef_->getStartStateCount() == 0)
                return fail(ob::PlannerStatus::INVALID_START, "no start state was given");
            if (!pdef_->getGoal())
                return fail(ob::PlannerStatus::INVALID_GOAL, "no goal was given");

            checkValidity();
            return search(ptc);
        }
        catch (const detail::RefusedQuery &refused)
        {
            return fail(refused.status, refused.what());
        }
        catch (const Stopped &stopped)
        {
            return fail(ob::PlannerStatus::TIMEOUT, stopped.what());
        }
        catch (const std::exception &error)
        {
            return fail(ob::PlannerStatus::CRASH, error.what());
        }
        catch (...)
        {
            return fail(ob::PlannerStatus::CRASH, "a callback threw an exception that is not a std::exception");
        }
    }

    ob::PlannerStatus PlannerBase::fail(ob::PlannerStatus status, std::string reason)
    {
        failureReason_ = std::move(reason);
        if (status == ob::PlannerStatus::CRASH)
            OMPL_ERROR("%s: %s", getName().c_str(), failureReason_.c_str());
        else
            OMPL_INFORM("%s: %s", getName().c_str(), failureReason_.c_str());
        return status;
    }

    bool PlannerBase::queryWasReplaced()
    {
        const ob::GoalPtr &goal = pdef_->getGoal();
        const double threshold =
            goal && goal->hasType(ob::GOAL_REGION) ? goal->as<ob::GoalRegion>()->getThreshold() : 0.;
        bool same = lastGoal_ == pdef_->getGoal() && lastThreshold_ == threshold &&
                    lastStarts_.size() <= pdef_->getStartStateCount();
        for (unsigned i = 0; same && i < lastStarts_.size(); ++i)
            same = si_->equalStates(lastStarts_[i].get(), pdef_->getStartState(i));
        if (!same)
            lastStarts_.clear();
        while (lastStarts_.size() < pdef_->getStartStateCount())
            lastStarts_.emplace_back(si_->getStateSpace(), pdef_->getStartState(lastStarts_.size()));
        lastThreshold_ = threshold;
        return std::exchange(lastGoal_, pdef_->getGoal()) != nullptr && !same;
    }

    void PlannerBase::clear()
    {
        Planner::clear();
        failureReason_.clear();
        setSeed(seed_);
    }

    void PlannerBase::setSeed(std::uint32_t seed)
    {
        seed_ = seed;
        random_ = Random(seed != 0 ? seed : ompl::RNG().getLocalSeed());
    }

    void PlannerBase::setPaper(bool paper)
    {
        if (std::exchange(paper_, paper) != paper)
            clear();
    }

    void PlannerBase::declareText(const std::string &name, std::function<void(const std::string &)> set,
                                  std::function<std::string()> get, const std::string &range)
    {
        auto param = std::make_shared<detail::CheckedParam>(name, std::move(set), std::move(get));
        param->setRangeSuggestion(range);
        params_.add(param);
    }

    void PlannerBase::declareReal(const std::string &name, std::function<void(double)> set, std::function<double()> get,
                                  const std::string &range)
    {
        const auto read = [name, set = std::move(set)](const std::string &text)
        { set(parsedOrRefused(detail::parseNumber(text), name, "a number", text)); };
        declareText(
            name, read, [get = std::move(get)] { return detail::formatNumber(get()); }, range);
    }

    void PlannerBase::declareCount(const std::string &name, std::function<void(unsigned)> set,
                                   std::function<unsigned()> get, const std::string &range)
    {
        const auto read = [name, set = std::move(set)](const std::string &text)
        {
            auto value = detail::parseNumber(text);
            if (value && (*value < 0. || *value > UINT32_MAX || *value != std::floor(*value)))
                value.reset();
            set(static_cast<unsigned>(parsedOrRefused(value, name, "a whole number from 0 to 4294967295", text)));
        };
        declareText(
            name, read, [get = std::move(get)] { return std::to_string(get()); }, range);
    }

    void PlannerBase::declareFlag(const std::string &name, std::function<void(bool)> set, std::function<bool()> get)
    {
        const auto read = [name, set = std::move(set)](const std::string &text)
        { set(parsedOrRefused(detail::parseFlag(text), name, "0 or 1", text)); };
        declareText(
            name, read, [get = std::move(get)] { return get() ? "1" : "0"; }, "0,1");
    }
}  // namespace ompl_tamp
