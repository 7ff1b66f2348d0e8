#pragma once

#include <ompl_tamp/cli/Arguments.h>

namespace ompl_tamp::cli
{
    enum class Exit
    {
        Success = 0,  ///< solved or valid
        Failure = 1,  ///< no plan, or invalid
        BadInput = 2
    };

    struct Command
    {
        std::string name;
        std::vector<std::string> operands;
        std::string summary;  ///< one line, for the list of commands
        std::string details;  ///< explanation and examples, for the command's own help
        std::vector<Option> options;
        Exit (*run)(const Arguments &);
    };

    Command pddlCommand();

    /** The entry point of the module in scenario/, which the program loads only when it needs it. */
    extern "C" void omplTampAddScenarioCommands(std::vector<Command> *commands);
}  // namespace ompl_tamp::cli
