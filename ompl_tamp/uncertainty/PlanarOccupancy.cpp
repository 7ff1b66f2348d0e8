#include <ompl_tamp/uncertainty/PlanarOccupancy.h>

#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/uncertainty/detail/Hazards.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    PlanarOccupancy::PlanarOccupancy(const ob::SpaceInformationPtr &si, const PlanarWorld &world, const Shape &body,
                                     double margin)
      : hazards_(std::make_unique<detail::Hazards>(world, body, margin))
    {
        if (!si || dynamic_cast<const WheeledStateSpace *>(si->getStateSpace().get()) == nullptr)
            throw std::invalid_argument("this is no built-in robot: give PlanarOccupancy a function for its pose");
    }

    PlanarOccupancy::PlanarOccupancy(PoseOf poseOf, const PlanarWorld &world, const Shape &body, double margin)
      : poseOf_(std::move(poseOf)), hazards_(std::make_unique<detail::Hazards>(world, body, margin))
    {
        if (!poseOf_)
            throw std::invalid_argument("PlanarOccupancy was given an empty function for the pose");
    }

    PlanarOccupancy::~PlanarOccupancy() = default;

    Pose2 PlanarOccupancy::pose(const ob::State *state) const
    {
        return poseOf_ ? poseOf_(state) : state->as<WheeledStateSpace::StateType>()->getPose();
    }

    void PlanarOccupancy::sweep(const ob::State *from, const ob::State *to, Exposure &exposure) const
    {
        hazards_->sweep(pose(from), pose(to), exposure);
    }

    void PlanarOccupancy::prepare(const StopCondition &stop)
    {
        hazards_->prepare(stop);
    }

    double PlanarOccupancy::clearance(const ob::State *state) const
    {
        return hazards_->clearance(pose(state).position);
    }

    std::string PlanarOccupancy::describeCollision(const ob::State *state) const
    {
        return hazards_->describeCollision(pose(state));
    }

    std::string PlanarOccupancy::identity() const
    {
        return hazards_->identity();
    }
}  // namespace ompl_tamp
