#include <ompl_tamp/task/arm/detail/ArmTravelModel.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The solids and then the regions, each as its centre; and after those, the points that travel has led to. */
        class ArmSites
        {
        public:
            ArmSites(const Model &model, const Situation &situation) : drives_(model.arm.base != Arm::Base::Fixed)
            {
                for (int solid = 0; solid < model.solidCount(); ++solid)
                    blocks_.push_back(model.blockOf(situation, solid));
                for (int region = 0; region < static_cast<int>(model.scene.regions.size()); ++region)
                    blocks_.push_back(model.region(region));
                for (const Block &block : blocks_)
                    add(block.frame.translation());
            }

            int add(const Eigen::Vector3d &point)
            {
                points_.push_back(point);
                return static_cast<int>(points_.size()) - 1;
            }

            int nearestPart(int site, int from)
            {
                const auto [known, fresh] = parts_.try_emplace({site, from});
                if (const Block &block = blocks_[site]; fresh)
                    known->second = add(toWorld(
                        block.frame, toLocal(block.frame, points_[from]).cwiseMin(block.half).cwiseMax(-block.half)));
                return known->second;
            }

            double distance(int from, int to) const
            {
                const Eigen::Vector3d shift = points_[to] - points_[from];
                return drives_ ? shift.head<2>().norm() : shift.norm();
            }

        private:
            bool drives_;
            std::vector<Block> blocks_;
            std::vector<Eigen::Vector3d> points_;
            std::map<std::pair<int, int>, int> parts_;
        };

        TravelModel::Stop stopOf(const Model &model, const GroundBinding &binding)
        {
            TravelModel::Stop stop{TravelModel::NOWHERE, binding.grasp, binding.release};
            for (const int region : {binding.at, binding.toolAt, binding.in})
                if (region != NOTHING)
                    stop.site = model.solidCount() + region;
            if (binding.move != NOTHING)
                stop.site = binding.by;
            if (binding.onto != NOTHING && binding.onto < model.objectCount())
                stop.onto = binding.onto;
            else if (binding.onto != NOTHING && binding.in == NOTHING)
                stop.site = binding.onto;
            return stop;
        }
    }  // namespace

    TravelModel travelModelOf(const Model &model, const Situation &situation)
    {
        const auto sites = std::make_shared<ArmSites>(model, situation);
        Eigen::Vector3d robot = Eigen::Vector3d::Zero();
        if (model.arm.base != Arm::Base::Fixed)
            robot.head<2>() = situation.joints.head<2>();
        else if (model.arm.gripper)
            robot = model.kinematics().forward(situation.joints.data()).translation();

        TravelModel travelModel{[&model](symbolic::ActionId action)
                                { return stopOf(model, model.bindings[index(action)]); },
                                [sites](int from, int to) { return sites->distance(from, to); }, sites->add(robot)};
        for (int object = 0; object < model.objectCount(); ++object)
            travelModel.objects.push_back(object);
        travelModel.holding = situation.held != NOTHING;
        travelModel.nearestPart = [sites](int site, int from) { return sites->nearestPart(site, from); };
        return travelModel;
    }
}  // namespace ompl_tamp::detail::arm
