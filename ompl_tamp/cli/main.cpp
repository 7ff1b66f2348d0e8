#include <ompl_tamp/cli/Command.h>
#include <ompl_tamp/cli/Interrupt.h>
#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/core/detail/Text.h>

#include <dlfcn.h>

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace ompl_tamp::cli
{
    namespace
    {
        /** The module lies beside the libraries, wherever those are. It stays loaded. */
        void addScenarioCommands(std::vector<Command> &commands)
        {
            Dl_info library{};
            ::dladdr(reinterpret_cast<void *>(&detail::lowerCase), &library);
            const auto file = std::filesystem::path(library.dli_fname).replace_filename("libompl_tamp_cli.so");
            void *module = ::dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL);
            void *entry = module != nullptr ? ::dlsym(module, "omplTampAddScenarioCommands") : nullptr;
            if (entry == nullptr)
                throw Error(std::string("the installation is incomplete: ") + ::dlerror());
            reinterpret_cast<decltype(&omplTampAddScenarioCommands)>(entry)(&commands);
        }

        void printOverview(std::ostream &out, const std::vector<Command> &commands)
        {
            out << "ompl_tamp plans for robots with a task, dynamics and an uncertain world.\n\n"
                   "Usage: ompl_tamp COMMAND ...\n\n";
            for (const Command &command : commands)
                out << "  " << std::left << std::setw(10) << command.name << command.summary << '\n';
            out << "\nStart with:\n"
                   "  ompl_tamp plan demos/scenarios/puzzle/scenario.yaml --report puzzle.html\n\n"
                   "'ompl_tamp COMMAND --help' gives a command's options and examples.\n"
                   "Exit status: 0 solved or valid, 1 no plan or invalid, 2 bad input or usage.\n";
        }

        void printHelp(const Command &command)
        {
            std::cout << "Usage: ompl_tamp " << command.name << ' ' << detail::join(command.operands, " ")
                      << (command.options.empty() ? "" : " [options]") << "\n\n"
                      << command.summary << ".\n\n";
            for (const Option &option : command.options)
                std::cout << "  --" << std::left << std::setw(22) << option.name + " " + option.value << option.help
                          << '\n';
            std::cout << (command.options.empty() ? "" : "\n") << command.details;
        }

        Exit dispatch(std::vector<std::string> words)
        {
            std::vector<Command> commands{pddlCommand()};
            if (words.empty() || words[0] != commands[0].name)
                addScenarioCommands(commands);
            const auto isHelp = [](const std::string &word) { return word == "--help" || word == "-h"; };
            if (words.size() == 2 && words[0] == "help")
                words = {words[1], "--help"};
            if (words.empty() || isHelp(words[0]) || words[0] == "help")
            {
                printOverview(words.empty() ? std::cerr : std::cout, commands);
                return words.empty() ? Exit::BadInput : Exit::Success;
            }
            if (words[0] == "--version")
            {
                std::cout << "ompl_tamp " OMPL_TAMP_VERSION "\n";
                return Exit::Success;
            }
            std::vector<std::string> names;
            for (const Command &command : commands)
            {
                names.push_back(command.name);
                if (command.name != words[0])
                    continue;
                if (std::none_of(words.begin(), words.end(), isHelp))
                    return command.run(Arguments({words.begin() + 1, words.end()}, command.operands, command.options));
                printHelp(command);
                return Exit::Success;
            }
            throw UsageError("unknown command " + detail::quote(words[0]) + detail::suggest(words[0], names));
        }
    }  // namespace
}  // namespace ompl_tamp::cli

int main(int argc, char **argv)
{
    using namespace ompl_tamp;
    cli::handleSignals();
    try
    {
        const cli::Exit status = cli::dispatch({argv + 1, argv + argc});
        if (!std::cout.flush())
            throw Error("cannot write to the standard output");
        return static_cast<int>(status);
    }
    catch (const Stopped &)
    {
        std::cerr << "ompl_tamp: interrupted\n";
        return static_cast<int>(cli::Exit::Failure);
    }
    catch (const cli::UsageError &error)
    {
        std::cerr << "ompl_tamp: " << detail::printable(error.what()) << "\nSee --help.\n";
    }
    catch (const std::exception &error)
    {
        std::cerr << "ompl_tamp: " << detail::printable(error.what()) << '\n';
    }
    return static_cast<int>(cli::Exit::BadInput);
}
