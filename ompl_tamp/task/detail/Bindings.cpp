#include <ompl_tamp/task/detail/Bindings.h>

#include <ompl_tamp/task/detail/Lookup.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** One value of a binding: a parameter of the action, or a fixed region or object. */
        template <typename Named>
        class BindingSlot
        {
        public:
            BindingSlot(const char *key, const std::string &value, const symbolic::Signature &schema,
                        const std::vector<Named> &things, const std::string &kind)
              : things_(things), kind_(kind)
            {
                if (value.empty())
                    return;
                const std::string bare = lowerCase(value.substr(value[0] == '?' ? 1 : 0));
                const auto found = std::find(schema.parameters.begin(), schema.parameters.end(), bare);
                if (found != schema.parameters.end())
                    parameter_ = static_cast<int>(found - schema.parameters.begin());
                else
                    fixed_ = static_cast<int>(lookUp(things, value,
                                                     "'" + std::string(key) + "' of " + quote(schema.name) +
                                                         " must name one of its parameters (" +
                                                         join(schema.parameters) + "), since there is no " + kind));
            }

            int resolve(const symbolic::Atom &action)
            {
                if (parameter_ < 0)
                    return fixed_;
                const auto [entry, fresh] = known_.try_emplace(action.args[parameter_], -1);
                if (fresh)
                    entry->second = static_cast<int>(lookUp(
                        things_, entry->first, action.toString() + " is bound to nothing: there is no " + kind_));
                return entry->second;
            }

        private:
            const std::vector<Named> &things_;
            std::string kind_;
            int parameter_{-1}, fixed_{-1};
            std::map<std::string, int> known_;
        };

        struct SchemaBinding
        {
            std::string name;  ///< as the user spelt it
            BindingSlot<Region> at, in;
            BindingSlot<MovableObject> grasp, release;
        };

        SchemaBinding bindSchema(const std::string &name, const ActionBinding &binding,
                                 const symbolic::Signature &schema, const PlanarWorld &world)
        {
            if (!binding.grasp.empty() && !binding.release.empty())
                throw std::invalid_argument(quote(name) + " cannot both grasp and release");
            if (!binding.in.empty() && binding.release.empty())
                throw std::invalid_argument(quote(name) +
                                            " has 'in' without 'release'; 'at' says where the robot must be");
            return {name,
                    {"at", binding.at, schema, world.regions, "region"},
                    {"in", binding.in, schema, world.regions, "region"},
                    {"grasp", binding.grasp, schema, world.objects, "object"},
                    {"release", binding.release, schema, world.objects, "object"}};
        }
    }  // namespace

    std::vector<GroundBinding> groundBindings(const symbolic::Task &task, const PlanarWorld &world,
                                              const PickPlaceRules &rules)
    {
        const std::string *current = nullptr;
        try
        {
            std::map<std::string, SchemaBinding> schemas;
            for (const auto &[name, binding] : rules.actions)
            {
                current = &name;
                const symbolic::Signature &schema =
                    task.schemas()[lookUp(task.schemas(), name, "the domain has no action")];
                if (!schemas.emplace(schema.name, bindSchema(name, binding, schema, world)).second)
                    throw std::invalid_argument("the action " + quote(name) + " is bound twice");
            }
            std::vector<GroundBinding> ground(task.actionCount());
            for (std::size_t i = 0; i < ground.size(); ++i)
            {
                const symbolic::Atom action = task.action(static_cast<symbolic::ActionId>(i));
                if (const auto found = schemas.find(action.name); found != schemas.end())
                {
                    SchemaBinding &slots = found->second;
                    current = &rules.actions.find(slots.name)->first;
                    ground[i] = {slots.at.resolve(action), slots.grasp.resolve(action), slots.release.resolve(action),
                                 slots.in.resolve(action)};
                }
            }
            return ground;
        }
        catch (const std::invalid_argument &error)
        {
            throw BindingError(error.what(), current != nullptr ? *current : "");
        }
    }
}  // namespace ompl_tamp::detail
