#include <ompl_tamp/scenario/detail/KeyTable.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>

namespace ompl_tamp::detail
{
    namespace
    {
        void noteSection(const std::string &section, const std::optional<Yaml> &node, Scenario &scenario)
        {
            if (!node || !node->isMap())
                return;
            for (const auto &entry : node->entries())
                if (const auto value = node->find(entry.first))
                    scenario.lines.emplace(section + "." + entry.first, value->line());
        }

        bool hasRule(const std::string &section, const std::string &key)
        {
            const auto lists = [&](const KeyRule &rule)
            { return rule.section == section && std::count(rule.keys.begin(), rule.keys.end(), key) > 0; };
            return std::any_of(keyRules().begin(), keyRules().end(), lists);
        }

        /** The keys that make `rule` apply. */
        std::vector<std::string> keysInEffect(const KeyRule &rule, const Scenario &scenario,
                                              const ProblemOptions &options)
        {
            if ((rule.section == "robot" || rule.section == "urdf") && rule.section != scenario.kind->keys)
                return {};
            if (rule.applies != nullptr)
                return rule.applies(scenario, options) ? rule.keys : std::vector<std::string>();
            std::vector<std::string> keys = rule.keys;
            if (keys.front() == "*")
                for (const auto &parameter : scenario.robot.parameters)
                    if (!hasRule(rule.section, parameter.first))
                        keys.push_back(parameter.first);
            const auto isMissing = [&](const std::string &key)
            { return scenario.lines.count(rule.section + "." + key) == 0; };
            keys.erase(std::remove_if(keys.begin(), keys.end(), isMissing), keys.end());
            return keys;
        }
    }  // namespace

    void noteKeys(const Yaml &root, const Yaml &robot, Scenario &scenario)
    {
        const std::optional<Yaml> environment = root.find("environment");

        noteSection("scenario", root, scenario);
        noteSection("environment", environment, scenario);
        for (const std::string section : {"obstacle", "object", "region", "fixture"})
            for (const Yaml &item : environment ? environment->itemsOf(section + "s") : std::vector<Yaml>())
                noteSection(section, item, scenario);
        noteSection(scenario.kind->keys, robot, scenario);
        for (const char *section : {"gripper", "tool_goal"})
            noteSection(section, robot.find(section), scenario);
        for (const char *section : {"task", "sensor"})
            noteSection(section, root.find(section), scenario);
        if (const auto actions = root.find("task") ? root.at("task").find("actions") : std::nullopt)
            for (const auto &entry : actions->entries())
                noteSection("binding", entry.second, scenario);
    }

    bool statesMinSuccess(const Scenario &scenario)
    {
        return scenario.lines.count("scenario.min_success") > 0 && scenario.minSuccess > 0.;
    }

    KeyReview reviewKeys(const Scenario &scenario, const ProblemOptions &options, PlannerKind kind)
    {
        KeyReview review;
        for (std::size_t robot = 0; scenario.fleet && robot < robotCount(scenario); ++robot)
        {
            const Scenario member = memberOf(scenario, robot);
            const KeyReview own = reviewKeys(member, options, member.spatial ? kind : PlannerKind::Smap);
            for (const std::string &warning : own.warnings)
                if (std::find(review.warnings.begin(), review.warnings.end(), warning) == review.warnings.end())
                    review.warnings.push_back(warning);
            if (!own.assumed.empty())
                review.assumed = own.assumed;
        }
        if (scenario.fleet)
            return review;
        for (const KeyRule &rule : keyRules())
        {
            const Treatment treatment = rule.treatmentBy(kind);
            if (treatment == Treatment::Honoured || treatment == Treatment::Absent)
                continue;
            std::vector<std::string> keys = keysInEffect(rule, scenario, options);
            if (keys.empty())
                continue;
            const auto line = scenario.lines.find(rule.section + "." + keys.front());
            std::transform(keys.begin(), keys.end(), keys.begin(), &quote);
            const auto complaint = [&](const std::string &verb, const std::string &more)
            {
                return FileError(scenario.file, line != scenario.lines.end() ? line->second : 0,
                                 join({options.planner, verb, join(keys) + ":", rule.reason + more}, " "));
            };
            if (treatment == Treatment::Refused)
                throw complaint("cannot plan with", "");
            if (treatment == Treatment::Unmeasured && statesMinSuccess(scenario))
                throw complaint("cannot plan with", ", so it cannot meet 'min_success'");
            review.warnings.emplace_back(complaint("does not use", "").what());
            if (treatment == Treatment::Assumed)
                review.assumed = keys.front();
        }
        return review;
    }
}  // namespace ompl_tamp::detail
