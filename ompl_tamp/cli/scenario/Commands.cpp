#include <ompl_tamp/cli/scenario/Commands.h>

namespace ompl_tamp::cli
{
    void omplTampAddScenarioCommands(std::vector<Command> *commands)
    {
        commands->insert(commands->begin(), {planCommand(), simulateCommand(), checkCommand(), benchCommand()});
    }
}  // namespace ompl_tamp::cli
