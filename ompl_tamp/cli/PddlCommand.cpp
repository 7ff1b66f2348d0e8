#include <ompl_tamp/cli/Command.h>

namespace ompl_tamp::cli
{
    Command pddlCommand()
    {
        return {"pddl",
                {"DOMAIN", "PROBLEM"},
                "Solve a PDDL task alone, without geometry",
                "",
                {},
                [](const Arguments &) -> Exit { throw Error("the symbolic layer is not built yet"); }};
    }
}  // namespace ompl_tamp::cli
