#include <ompl_tamp/scenario/app/AppProblem.h>
#include <ompl_tamp/scenario/replay/MeshContact.h>
#include <ompl_tamp/scenario/replay/Parts.h>

namespace ompl_tamp::detail
{
    namespace
    {
        class MeshWorld final : public ReplayWorld
        {
        public:
            explicit MeshWorld(const AppProblem &app) : app_(app), meshes_(app.robot.surface(), app.world.surface())
            {
            }

            double clearance(const Row &state) override
            {
                if (meshes_.touches(app_.poseOf(state.data())))
                    throw ContactFault("the robot hits the world's mesh");
                return 0.;
            }

            double travel(const Row & /*from*/, const Row & /*to*/) const override
            {
                return 0.;
            }

        private:
            const AppProblem &app_;
            MeshContact meshes_;
        };
    }  // namespace

    std::unique_ptr<ReplayWorld> meshWorld(const Scenario &scenario)
    {
        return std::make_unique<MeshWorld>(*scenario.app);
    }
}  // namespace ompl_tamp::detail
