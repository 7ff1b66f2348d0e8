#include <ompl_tamp/scenario/FleetExecutor.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/scenario/convoy/Drivers.h>
#include <ompl_tamp/scenario/detail/Fleet.h>

namespace ompl_tamp
{
    FleetExecutor::FleetExecutor(const Scenario &scenario, const Result &plan, std::optional<double> tolerance)
    {
        if (tolerance)
            detail::requirePositive("the tolerance", *tolerance);
        if (!scenario.fleet)
            scenario.refuse("scenario.robots", "FleetExecutor and stalls are for a scenario with several robots");
        if (const std::optional<std::string> fault = findFault(scenario, plan))
            throw Error("the result holds no plan to execute: " + *fault);
        drivers_ = detail::convoy::driversOf(scenario, plan, tolerance);
        for (std::size_t robot = 0; robot < drivers_.size(); ++robot)
            labels_.push_back(detail::robotLabel(scenario, robot));
        commands_.resize(drivers_.size());
    }

    FleetExecutor::FleetExecutor(const FleetExecutor &other) : labels_(other.labels_), commands_(other.commands_)
    {
        for (const auto &driver : other.drivers_)
            drivers_.push_back(driver->clone());
    }

    FleetExecutor &FleetExecutor::operator=(const FleetExecutor &other)
    {
        return *this = FleetExecutor(other);
    }

    FleetExecutor::FleetExecutor(FleetExecutor &&) noexcept = default;
    FleetExecutor &FleetExecutor::operator=(FleetExecutor &&) noexcept = default;
    FleetExecutor::~FleetExecutor() = default;

    void FleetExecutor::requireSoundReport(const Table &states, const std::vector<std::size_t> &busy) const
    {
        if (states.size() != drivers_.size())
            throw std::invalid_argument("there must be a state for each of the " + std::to_string(drivers_.size()) +
                                        " robots");
        const auto isFinite = [](double value) { return std::isfinite(value); };
        for (std::size_t robot = 0; robot < states.size(); ++robot)
            if (const std::size_t size = drivers_[robot]->stateSize();
                states[robot].size() != size || !std::all_of(states[robot].begin(), states[robot].end(), isFinite))
                throw std::invalid_argument("the state of " + labels_[robot] + " must have " + std::to_string(size) +
                                            " finite values");
        for (const std::size_t robot : busy)
            if (robot >= drivers_.size())
                throw std::invalid_argument("no robot has the index " + std::to_string(robot));
    }

    const std::vector<Command> &FleetExecutor::step(const Table &states, const std::vector<std::size_t> &busy)
    {
        requireSoundReport(states, busy);
        if (commands_[0].kind == Command::Kind::Failed)
            return commands_;
        const auto isBusy = [&](std::size_t robot) { return std::find(busy.begin(), busy.end(), robot) != busy.end(); };
        detail::convoy::Progress progress{labels_, {}};
        for (std::size_t robot = 0; robot < states.size(); ++robot)
        {
            const std::optional<std::size_t> done = drivers_[robot]->observe(states[robot], isBusy(robot));
            if (!done)
            {
                Command failed{Command::Kind::Failed};
                failed.reason = labels_[robot] + " has strayed from its path by more than the tolerance";
                commands_.assign(states.size(), failed);
                return commands_;
            }
            progress.done.push_back(*done);
        }
        for (std::size_t robot = 0; robot < states.size(); ++robot)
            commands_[robot] = drivers_[robot]->command(states[robot], isBusy(robot), progress);
        return commands_;
    }
}  // namespace ompl_tamp
