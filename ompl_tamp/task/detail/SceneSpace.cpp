#include <ompl_tamp/task/detail/SceneSpace.h>

#include <cstring>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        using SpaceState = SceneSpace::StateType;

        class SceneSampler : public ob::StateSampler
        {
        public:
            SceneSampler(const ob::StateSpace *space, ScenePtr initial)
              : StateSampler(space), initial_(std::move(initial))
            {
            }

            void sampleUniform(ob::State *state) override
            {
                state->as<SpaceState>()->scene = initial_;
                state->as<SpaceState>()->crashed = false;
            }

            void sampleUniformNear(ob::State *state, const ob::State *near, double) override
            {
                if (state != near)
                    space_->copyState(state, near);
            }

            void sampleGaussian(ob::State *state, const ob::State *mean, double) override
            {
                sampleUniformNear(state, mean, 0.);
            }

        private:
            ScenePtr initial_;
        };

        /** What comes before the objects' poses and the facts, a byte each, in a serialized state. */
        struct SceneHeader
        {
            std::int32_t held;
            std::uint16_t snug, crashed;
        };
    }  // namespace

    SceneSpace::SceneSpace(SceneSource source) : source_(std::move(source))
    {
        setName("Scene" + getName());
        type_ = 1010;
    }

    bool SceneSpace::isDiscrete() const
    {
        return true;
    }

    unsigned int SceneSpace::getDimension() const
    {
        return 1;
    }

    double SceneSpace::getMaximumExtent() const
    {
        return 1.;
    }

    double SceneSpace::getMeasure() const
    {
        return 1.;
    }

    void SceneSpace::enforceBounds(ob::State *) const
    {
    }

    bool SceneSpace::satisfiesBounds(const ob::State *) const
    {
        return true;
    }

    void SceneSpace::copyState(ob::State *destination, const ob::State *source) const
    {
        destination->as<StateType>()->scene = source->as<StateType>()->scene;
        destination->as<StateType>()->crashed = source->as<StateType>()->crashed;
    }

    double SceneSpace::distance(const ob::State *a, const ob::State *b) const
    {
        return SceneSpace::equalStates(a, b) ? 0. : 1.;
    }

    bool SceneSpace::equalStates(const ob::State *a, const ob::State *b) const
    {
        const StateType &p = *a->as<StateType>(), &q = *b->as<StateType>();
        return p.crashed == q.crashed && (p.scene == q.scene || p.scene->hash == q.scene->hash);
    }

    void SceneSpace::interpolate(const ob::State *from, const ob::State *to, double t, ob::State *state) const
    {
        copyState(state, t > 0. ? to : from);  // an action happens as a step begins
    }

    unsigned int SceneSpace::getSerializationLength() const
    {
        return sizeof(SceneHeader) + source_.initial->objects.size() * sizeof(Pose2) + source_.task->factCount() +
               source_.task->fluentCount() * sizeof(double);
    }

    void SceneSpace::serialize(void *bytes, const ob::State *state) const
    {
        const Scene &scene = *state->as<StateType>()->scene;
        const SceneHeader header{scene.held, scene.snug, state->as<StateType>()->crashed};
        auto *out = std::copy_n(reinterpret_cast<const char *>(&header), sizeof header, static_cast<char *>(bytes));
        out = std::copy_n(reinterpret_cast<const char *>(scene.objects.data()), scene.objects.size() * sizeof(Pose2),
                          out);
        for (std::size_t i = 0; i < scene.facts.size(); ++i)
            out[i] = scene.facts.test(static_cast<symbolic::FactId>(i)) ? 1 : 0;
        for (std::size_t i = 0; i < scene.facts.fluentCount(); ++i)
        {
            const double value = scene.facts.value(static_cast<symbolic::FluentId>(i));
            std::memcpy(out + scene.facts.size() + i * sizeof value, &value, sizeof value);
        }
    }

    void SceneSpace::deserialize(ob::State *state, const void *bytes) const
    {
        SceneHeader header{};
        std::memcpy(&header, bytes, sizeof header);
        if (header.held < -1 || header.held >= static_cast<int>(source_.initial->objects.size()))
            throw Error("the stored state holds an object that this world does not have");
        Scene scene{source_.task->initialState(), std::vector<Pose2>(source_.initial->objects.size()), header.held,
                    header.snug != 0};
        const char *in = static_cast<const char *>(bytes) + sizeof header;
        std::copy_n(in, scene.objects.size() * sizeof(Pose2), reinterpret_cast<char *>(scene.objects.data()));
        in += scene.objects.size() * sizeof(Pose2);
        for (std::size_t i = 0; i < scene.facts.size(); ++i)
            scene.facts.set(static_cast<symbolic::FactId>(i), in[i] != 0);
        for (std::size_t i = 0; i < scene.facts.fluentCount(); ++i)
        {
            double value = 0.;
            std::memcpy(&value, in + scene.facts.size() + i * sizeof value, sizeof value);
            scene.facts.setValue(static_cast<symbolic::FluentId>(i), value);
        }
        state->as<StateType>()->scene = source_.complete(std::move(scene));
        state->as<StateType>()->crashed = header.crashed != 0;
    }

    ob::StateSamplerPtr SceneSpace::allocDefaultStateSampler() const
    {
        return std::make_shared<SceneSampler>(this, source_.initial);
    }

    ob::State *SceneSpace::allocState() const
    {
        auto *state = new StateType();
        state->scene = source_.initial;
        return state;
    }

    void SceneSpace::freeState(ob::State *state) const
    {
        delete state->as<StateType>();
    }

    void SceneSpace::printState(const ob::State *state, std::ostream &out) const
    {
        out << "Scene [";
        for (std::size_t i = 0; state != nullptr && i < source_.task->factCount(); ++i)
            if (const auto fact = static_cast<symbolic::FactId>(i); state->as<StateType>()->scene->facts.test(fact))
                out << source_.task->fact(fact).toString();
        out << "]\n";
    }

    void SceneSpace::printSettings(std::ostream &out) const
    {
        out << "Scene space '" << getName() << "' with " << source_.task->factCount() << " facts and "
            << source_.initial->objects.size() << " objects\n";
    }
}  // namespace ompl_tamp::detail
