#include <ompl_tamp/task/detail/Bindings.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/task/detail/Lookup.h>
#include <ompl_tamp/task/detail/Roles.h>

#include <boost/algorithm/string/classification.hpp>

#include <boost/algorithm/string/split.hpp>

namespace ompl_tamp::detail
{
    namespace
    {
        /** One value of a binding: a parameter of the action, a fixed name, or a fixture and its part, each of which
         * may be either. */
        class BindingSlot
        {
        public:
            BindingSlot(const char *key, const std::string &value, const symbolic::Signature &schema,
                        const Names &things, const std::string &kind)
              : things_(things), kind_(kind)
            {
                if (value.empty())
                    return;
                bool isFixed = true;
                std::vector<std::string> words;
                boost::split(words, value, boost::is_any_of("/"));
                for (const std::string &word : words)
                {
                    const std::string bare = lowerCase(word.substr(word[0] == '?' ? 1 : 0));
                    const auto found = std::find(schema.parameters.begin(), schema.parameters.end(), bare);
                    const bool isParameter = found != schema.parameters.end();
                    words_.emplace_back(word, isParameter ? static_cast<int>(found - schema.parameters.begin()) : -1);
                    isFixed = isFixed && !isParameter;
                }
                if (!isFixed)
                    return;
                words_.clear();
                fixed_ = static_cast<int>(lookUp(things, value,
                                                 "'" + std::string(key) + "' of " + quote(schema.name) +
                                                     " must name one of its parameters (" + join(schema.parameters) +
                                                     "), since there is no " + kind));
            }

            int resolve(const symbolic::Atom &action)
            {
                if (words_.empty())
                    return fixed_;
                std::string name;
                for (const auto &[word, parameter] : words_)
                    name.append(name.empty() ? "" : "/").append(parameter >= 0 ? action.args[parameter] : word);
                const auto [entry, fresh] = known_.try_emplace(name, -1);
                if (fresh)
                    entry->second = static_cast<int>(
                        lookUp(things_, name, action.toString() + " is bound to nothing: there is no " + kind_));
                return entry->second;
            }

        private:
            const Names &things_;
            std::string kind_;
            std::vector<std::pair<std::string, int>> words_;  ///< between the slashes, each with its parameter or -1
            int fixed_{-1};
            std::map<std::string, int> known_;
        };

        /** Gives the ground actions of one schema their bindings. */
        class SchemaBinding
        {
        public:
            SchemaBinding(const std::string &name, const ArmBinding &binding, const symbolic::Signature &schema,
                          const BindableNames &names)
              : at_("at", binding.at, schema, names.regions, "region")
              , grasp_("grasp", binding.grasp, schema, names.objects, "object")
              , release_("release", binding.release, schema, names.objects, "object")
              , in_("in", binding.in, schema, names.regions, "region")
              , onto_("onto", binding.onto, schema, names.supports, "object or obstacle")
              , toolAt_("tool_at", binding.toolAt, schema, names.regions, "region")
              , move_("move", binding.move, schema, names.joints, "fixture's joint")
              , by_("by", binding.by, schema, names.supports, "fixture's link with a collision shape")
              , binding_(binding)
            {
                if (binding.move.empty() != binding.by.empty())
                    throw std::invalid_argument(quote(name) + " needs both 'move' and 'by', or neither");
                if (!binding.move.empty() && !(binding.grasp + binding.release + binding.toolAt).empty())
                    throw std::invalid_argument(quote(name) +
                                                " has 'move', so it cannot have 'grasp', 'release' or 'tool_at'");
                if (!binding.grasp.empty() && !binding.release.empty())
                    throw std::invalid_argument(quote(name) + " cannot both grasp and release");
                if (!binding.in.empty() && binding.release.empty())
                    throw std::invalid_argument(quote(name) +
                                                " has 'in' without 'release'; 'at' says where the robot must be");
                if (!binding.onto.empty() && binding.release.empty())
                    throw std::invalid_argument(quote(name) + " has 'onto' without 'release'");
            }

            GroundBinding resolve(const symbolic::Atom &action)
            {
                return {at_.resolve(action),
                        grasp_.resolve(action),
                        release_.resolve(action),
                        in_.resolve(action),
                        onto_.resolve(action),
                        toolAt_.resolve(action),
                        nullptr,
                        move_.resolve(action),
                        by_.resolve(action),
                        binding_.to,
                        binding_.constraints.empty() ? nullptr : &binding_.constraints};
            }

        private:
            BindingSlot at_, grasp_, release_, in_, onto_, toolAt_, move_, by_;
            const ArmBinding &binding_;
        };

        /** Gives what `function` does, and blames `action` for what it refuses. */
        template <typename Function>
        auto blaming(const std::string &action, const Function &function)
        try
        {
            return function();
        }
        catch (const std::invalid_argument &error)
        {
            throw BindingError(error.what(), action);
        }

        /** By the schemas' own names: the name as the user spelt it, and what `convert` makes of the entry. */
        template <typename Value, typename Entry, typename Convert>
        auto bySchema(const symbolic::Task &task, const std::map<std::string, Entry> &entries, const Convert &convert)
        {
            std::map<std::string, std::pair<std::string, Value>> schemas;
            for (const auto &entry : entries)
                blaming(entry.first,
                        [&]
                        {
                            const auto &[name, given] = entry;
                            const symbolic::Signature &schema =
                                task.schemas()[lookUp(task.schemas(), name, "the domain has no action")];
                            if (!schemas.try_emplace(schema.name, name, convert(name, given, schema)).second)
                                throw std::invalid_argument("the action " + quote(name) + " is bound twice");
                        });
            return schemas;
        }
    }  // namespace

    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const BindableNames &names,
                                              const std::map<std::string, ArmBinding> &bindings,
                                              const ActionModels &models)
    {
        auto bound = bySchema<SchemaBinding>(task, bindings,
                                             [&](const auto &name, const auto &binding, const auto &schema)
                                             { return SchemaBinding(name, binding, schema, names); });
        const auto modelled =
            bySchema<ActionModelPtr>(task, models,
                                     [](const auto &name, const ActionModelPtr &model, const auto & /*schema*/)
                                     {
                                         if (!model)
                                             throw std::invalid_argument("the model of " + quote(name) + " is null");
                                         return model;
                                     });

        std::vector<GroundBinding> ground(task.actionCount());
        for (std::size_t i = 0; i < ground.size(); ++i)
        {
            const symbolic::Atom action = task.action(static_cast<symbolic::ActionId>(i));
            if (const auto found = bound.find(action.name); found != bound.end())
                ground[i] = blaming(found->second.first, [&] { return found->second.second.resolve(action); });
            if (const auto found = modelled.find(action.name); found != modelled.end())
                ground[i].own = found->second.second;
        }
        return ground;
    }

    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const PlanarWorld &world,
                                              const PickPlaceRules &rules)
    {
        std::map<std::string, ArmBinding> bindings;
        for (const auto &[name, binding] : rules.actions)
            bindings[name] = {binding.grasp, binding.release, "", binding.in, binding.at};
        return groundBindings(task, {namesOf(world.regions), namesOf(world.objects)}, bindings, rules.models);
    }

    std::vector<Role> groundRoles(const symbolic::Task &task, const Names &robots, const Names &objects,
                                  const std::map<std::string, RoleBinding> &bindings)
    {
        using Slots = std::array<BindingSlot, 3>;
        const auto slotsOf = [&](const auto & /*name*/, const RoleBinding &binding, const auto &schema)
        {
            return Slots{BindingSlot("robot", binding.robot, schema, robots, "robot"),
                         BindingSlot("give", binding.give, schema, objects, "object"),
                         BindingSlot("to", binding.receiver, schema, robots, "robot")};
        };
        auto bound = bySchema<Slots>(task, bindings, slotsOf);
        std::vector<Role> roles(task.actionCount());
        for (std::size_t i = 0; i < roles.size(); ++i)
        {
            const symbolic::Atom action = task.action(static_cast<symbolic::ActionId>(i));
            if (const auto found = bound.find(action.name); found != bound.end())
            {
                Slots &slots = found->second.second;
                roles[i] = blaming(
                    found->second.first,
                    [&] {
                        return Role{slots[0].resolve(action), slots[1].resolve(action), slots[2].resolve(action)};
                    });
            }
        }
        return roles;
    }

    std::array<const ActionModel *, 5> BuiltInActions::modelsOf(const GroundBinding &binding) const
    {
        const auto ifBound = [](int number, const ActionModelPtr &model)
        { return number >= 0 ? model.get() : nullptr; };
        return {ifBound(binding.at, at), ifBound(binding.toolAt, toolAt), ifBound(binding.grasp, pick),
                ifBound(binding.release, place), binding.own.get()};
    }

    bool BuiltInActions::allow(const GroundBinding &binding, const GroundAction &action, const Snapshot &scene) const
    {
        // Only an arm has a model for its tool.
        if (!toolAt && binding.own && !binding.own->constraints(action, scene).empty())
            throw Error("the model of " + action.atom().toString() +
                        " states path constraints, which only an arm keeps");
        const auto models = modelsOf(binding);
        return std::all_of(models.begin(), models.end(),
                           [&](const ActionModel *model)
                           { return model == nullptr || model->canHappen(action, scene); });
    }

    std::optional<ToolPose> BuiltInActions::sample(const GroundBinding &binding, const GroundAction &action,
                                                   const Snapshot &scene, Random &random) const
    {
        const auto models = modelsOf(binding);
        for (auto model = models.rbegin(); model != models.rend(); ++model)
            if (std::optional<ToolPose> pose =
                    *model != nullptr ? (*model)->sample(action, scene, random) : std::nullopt)
                return pose;
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
