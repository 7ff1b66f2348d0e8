#include <ompl_tamp/scenario/detail/OmplPlanners.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/control/planners/est/EST.h>
#include <ompl/control/planners/kpiece/KPIECE1.h>
#include <ompl/control/planners/pdst/PDST.h>
#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/control/planners/sst/SST.h>
#include <ompl/control/planners/syclop/GridDecomposition.h>
#include <ompl/control/planners/syclop/SyclopEST.h>
#include <ompl/control/planners/syclop/SyclopRRT.h>
#include <ompl/geometric/planners/AnytimePathShortening.h>
#include <ompl/geometric/planners/cforest/CForest.h>
#include <ompl/geometric/planners/est/BiEST.h>
#include <ompl/geometric/planners/est/EST.h>
#include <ompl/geometric/planners/est/ProjEST.h>
#include <ompl/geometric/planners/fmt/BFMT.h>
#include <ompl/geometric/planners/fmt/FMT.h>
#include <ompl/geometric/planners/informedtrees/ABITstar.h>
#include <ompl/geometric/planners/informedtrees/AITstar.h>
#include <ompl/geometric/planners/informedtrees/BITstar.h>
#include <ompl/geometric/planners/kpiece/BKPIECE1.h>
#include <ompl/geometric/planners/kpiece/KPIECE1.h>
#include <ompl/geometric/planners/kpiece/LBKPIECE1.h>
#include <ompl/geometric/planners/pdst/PDST.h>
#include <ompl/geometric/planners/prm/LazyPRM.h>
#include <ompl/geometric/planners/prm/LazyPRMstar.h>
#include <ompl/geometric/planners/prm/PRM.h>
#include <ompl/geometric/planners/prm/PRMstar.h>
#include <ompl/geometric/planners/prm/SPARS.h>
#include <ompl/geometric/planners/prm/SPARStwo.h>
#include <ompl/geometric/planners/rrt/BiTRRT.h>
#include <ompl/geometric/planners/rrt/InformedRRTstar.h>
#include <ompl/geometric/planners/rrt/LBTRRT.h>
#include <ompl/geometric/planners/rrt/LazyLBTRRT.h>
#include <ompl/geometric/planners/rrt/LazyRRT.h>
#include <ompl/geometric/planners/rrt/RRT.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>
#include <ompl/geometric/planners/rrt/RRTXstatic.h>
#include <ompl/geometric/planners/rrt/RRTstar.h>
#include <ompl/geometric/planners/rrt/TRRT.h>
#include <ompl/geometric/planners/sbl/SBL.h>
#include <ompl/geometric/planners/sst/SST.h>
#include <ompl/geometric/planners/stride/STRIDE.h>

namespace ob = ompl::base;
namespace oc = ompl::control;
namespace og = ompl::geometric;

namespace ompl_tamp::detail
{
    namespace
    {
        class PositionGrid : public oc::GridDecomposition
        {
        public:
            PositionGrid(ob::StateSpacePtr space, const ob::RealVectorBounds &bounds)
              : GridDecomposition(32, 2, bounds), space_(std::move(space))
            {
            }

            void project(const ob::State *state, std::vector<double> &position) const override
            {
                position = {*space_->getValueAddressAtIndex(state, 0), *space_->getValueAddressAtIndex(state, 1)};
            }

            void sampleFullState(const ob::StateSamplerPtr &sampler, const std::vector<double> &position,
                                 ob::State *state) const override
            {
                sampler->sampleUniform(state);
                for (const unsigned i : {0, 1})
                    *space_->getValueAddressAtIndex(state, i) = position[i];
            }

        private:
            ob::StateSpacePtr space_;
        };

        template <typename Planner>
        ob::PlannerPtr newControlPlanner(const oc::SpaceInformationPtr &si, [[maybe_unused]] const Box2 &area)
        {
            if constexpr (std::is_base_of_v<oc::Syclop, Planner>)
            {
                ob::RealVectorBounds bounds(2);
                bounds.low = {area.min.x, area.min.y};
                bounds.high = {area.max.x, area.max.y};
                return std::make_shared<Planner>(si, std::make_shared<PositionGrid>(si->getStateSpace(), bounds));
            }
            else
                return std::make_shared<Planner>(si);
        }

        template <typename Planner>
        ob::PlannerPtr newGeometricPlanner(const ob::SpaceInformationPtr &si)
        {
            return std::make_shared<Planner>(si);
        }

        struct ControlPlanner
        {
            ob::PlannerPtr (*make)(const oc::SpaceInformationPtr &, const Box2 &);
            bool needsGoalPosition{false};
        };

        const auto &controlPlanners()
        {
            static const std::map<std::string, ControlPlanner> planners{
                {"control.EST", {&newControlPlanner<oc::EST>}},
                {"control.KPIECE1", {&newControlPlanner<oc::KPIECE1>}},
                {"control.PDST", {&newControlPlanner<oc::PDST>}},
                {"control.RRT", {&newControlPlanner<oc::RRT>}},
                {"control.SST", {&newControlPlanner<oc::SST>}},
                {"control.SyclopEST", {&newControlPlanner<oc::SyclopEST>, true}},
                {"control.SyclopRRT", {&newControlPlanner<oc::SyclopRRT>, true}}};
            return planners;
        }

        const auto &geometricPlanners()
        {
            static const std::map<std::string, ob::PlannerPtr (*)(const ob::SpaceInformationPtr &)> planners{
                {"geometric.ABITstar", &newGeometricPlanner<og::ABITstar>},
                {"geometric.AITstar", &newGeometricPlanner<og::AITstar>},
                {"geometric.AnytimePathShortening", &newGeometricPlanner<og::AnytimePathShortening>},
                {"geometric.BFMT", &newGeometricPlanner<og::BFMT>},
                {"geometric.BITstar", &newGeometricPlanner<og::BITstar>},
                {"geometric.BKPIECE1", &newGeometricPlanner<og::BKPIECE1>},
                {"geometric.BiEST", &newGeometricPlanner<og::BiEST>},
                {"geometric.BiTRRT", &newGeometricPlanner<og::BiTRRT>},
                {"geometric.CForest", &newGeometricPlanner<og::CForest>},
                {"geometric.EST", &newGeometricPlanner<og::EST>},
                {"geometric.FMT", &newGeometricPlanner<og::FMT>},
                {"geometric.InformedRRTstar", &newGeometricPlanner<og::InformedRRTstar>},
                {"geometric.KPIECE1", &newGeometricPlanner<og::KPIECE1>},
                {"geometric.LBKPIECE1", &newGeometricPlanner<og::LBKPIECE1>},
                {"geometric.LBTRRT", &newGeometricPlanner<og::LBTRRT>},
                {"geometric.LazyLBTRRT", &newGeometricPlanner<og::LazyLBTRRT>},
                {"geometric.LazyPRM", &newGeometricPlanner<og::LazyPRM>},
                {"geometric.LazyPRMstar", &newGeometricPlanner<og::LazyPRMstar>},
                {"geometric.LazyRRT", &newGeometricPlanner<og::LazyRRT>},
                {"geometric.PDST", &newGeometricPlanner<og::PDST>},
                {"geometric.PRM", &newGeometricPlanner<og::PRM>},
                {"geometric.PRMstar", &newGeometricPlanner<og::PRMstar>},
                {"geometric.ProjEST", &newGeometricPlanner<og::ProjEST>},
                {"geometric.RRT", &newGeometricPlanner<og::RRT>},
                {"geometric.RRTConnect", &newGeometricPlanner<og::RRTConnect>},
                {"geometric.RRTXstatic", &newGeometricPlanner<og::RRTXstatic>},
                {"geometric.RRTstar", &newGeometricPlanner<og::RRTstar>},
                {"geometric.SBL", &newGeometricPlanner<og::SBL>},
                {"geometric.SPARS", &newGeometricPlanner<og::SPARS>},
                {"geometric.SPARStwo", &newGeometricPlanner<og::SPARStwo>},
                {"geometric.SST", &newGeometricPlanner<og::SST>},
                {"geometric.STRIDE", &newGeometricPlanner<og::STRIDE>},
                {"geometric.TRRT", &newGeometricPlanner<og::TRRT>},
            };
            return planners;
        }

        template <typename Map>
        std::vector<std::string> namesIn(const Map &planners)
        {
            std::vector<std::string> names;
            names.reserve(planners.size());
            for (const auto &entry : planners)
                names.push_back(entry.first);
            return names;
        }
    }  // namespace

    std::vector<std::string> controlPlannerNames()
    {
        return namesIn(controlPlanners());
    }

    std::vector<std::string> geometricPlannerNames()
    {
        return namesIn(geometricPlanners());
    }

    bool needsGoalPosition(const std::string &name)
    {
        const auto planner = controlPlanners().find(name);
        return planner != controlPlanners().end() && planner->second.needsGoalPosition;
    }

    ob::PlannerPtr makeControlPlanner(const std::string &name, const oc::SpaceInformationPtr &si, const Box2 &area)
    {
        return controlPlanners().at(name).make(si, area);
    }

    ob::PlannerPtr makeGeometricPlanner(const std::string &name, const ob::SpaceInformationPtr &si)
    {
        return geometricPlanners().at(name)(si);
    }

    ob::OptimizationObjectivePtr makeLengthObjective(const ob::SpaceInformationPtr &si, bool optimize)
    {
        auto objective = std::make_shared<ob::PathLengthOptimizationObjective>(si);
        objective->setCostThreshold(optimize ? objective->identityCost() : objective->infiniteCost());
        return objective;
    }
}  // namespace ompl_tamp::detail
