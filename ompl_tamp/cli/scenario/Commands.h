#pragma once

#include <ompl_tamp/cli/Command.h>

namespace ompl_tamp::cli
{
    Command planCommand();
    Command simulateCommand();
    Command checkCommand();
    Command benchCommand();
}  // namespace ompl_tamp::cli
