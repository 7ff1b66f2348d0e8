#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        class TaskStateSpace : public ob::CompoundStateSpace
        {
        public:
            TaskStateSpace(const ob::StateSpacePtr &robot, SceneSource scenes)
            {
                setName("Task" + getName());
                addSubspace(robot, 1.);
                addSubspace(std::make_shared<SceneSpace>(std::move(scenes)), 1e-3);
                lock();
            }

            using CompoundStateSpace::getValueAddressAtIndex;

            /** Only the robot has real values, and the compound's own search for one is slow. */
            double *getValueAddressAtIndex(ob::State *state, unsigned int index) const override
            {
                return components_[0]->getValueAddressAtIndex(robotPart(state), index);
            }

            void registerProjections() override
            {
                if (components_[0]->hasDefaultProjection())
                    registerDefaultProjection(std::make_shared<ob::SubspaceProjectionEvaluator>(this, 0));
            }
        };
    }  // namespace

    symbolic::TaskPtr emptyTask()
    {
        static const symbolic::TaskPtr none = symbolic::Task::parse(
            "(define (domain none))", "(define (problem none) (:domain none) (:init) (:goal (and)))");
        return none;
    }

    EventSampler::EventSampler(const oc::ControlSpace *space, symbolic::TaskPtr task)
      : DelegatingSampler(space), task_(std::move(task))
    {
        samplers_.push_back(space->as<oc::CompoundControlSpace>()->getSubspace(0)->allocControlSampler());
    }

    void EventSampler::sample(oc::Control *control)
    {
        samplers_[0]->sample(robotPart(control));
        sampleEvent(control, nullptr);
    }

    void EventSampler::sample(oc::Control *control, const ob::State *state)
    {
        samplers_[0]->sample(robotPart(control), robotPart(state));
        sampleEvent(control, state);
    }

    void EventSampler::sampleNext(oc::Control *control, const oc::Control *previous)
    {
        samplers_[0]->sampleNext(robotPart(control), robotPart(previous));
        sampleEvent(control, nullptr);
    }

    void EventSampler::sampleNext(oc::Control *control, const oc::Control *previous, const ob::State *state)
    {
        samplers_[0]->sampleNext(robotPart(control), robotPart(previous), robotPart(state));
        sampleEvent(control, state);
    }

    void EventSampler::sampleEvent(oc::Control *control, const ob::State *state)
    {
        eventPart(control) = 0;
        if (task_->actionCount() == 0 || rng_.uniformBool())
            return;
        if (state == nullptr)
        {
            eventPart(control) = rng_.uniformInt(1, static_cast<int>(task_->actionCount()));
            return;
        }
        if (const ScenePtr &scene = SceneSpace::of(state).scene; scene != scene_)
            applicable_ = task_->applicableActions((scene_ = scene)->facts);
        if (!applicable_.empty())
            eventPart(control) =
                1 + static_cast<int>(index(applicable_[rng_.uniformInt(0, static_cast<int>(applicable_.size()) - 1)]));
    }

    oc::SpaceInformationPtr makeTaskSpaces(const oc::SpaceInformationPtr &robot, SceneSource scenes)
    {
        const symbolic::TaskPtr task = scenes.task;
        const auto states = std::make_shared<TaskStateSpace>(robot->getStateSpace(), std::move(scenes));
        const auto controls = std::make_shared<oc::CompoundControlSpace>(states);
        controls->addSubspace(robot->getControlSpace());
        controls->addSubspace(
            std::make_shared<oc::DiscreteControlSpace>(states, 0, static_cast<int>(task->actionCount())));
        controls->lock();
        controls->setControlSamplerAllocator([task](const oc::ControlSpace *space)
                                             { return std::make_shared<EventSampler>(space, task); });
        auto si = std::make_shared<oc::SpaceInformation>(states, controls);
        si->setPropagationStepSize(robot->getPropagationStepSize());
        si->setMinMaxControlDuration(robot->getMinControlDuration(), robot->getMaxControlDuration());
        return si;
    }
}  // namespace ompl_tamp::detail
