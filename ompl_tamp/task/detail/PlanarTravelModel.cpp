#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <ompl_tamp/task/detail/PickPlaceWorkspace.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The cells that may be looked at for ways round walls, in all, which takes some tens of milliseconds. After
           that the straight line has to do. */
        constexpr std::size_t DETOUR_CELLS = 200000;

        /** A place to which the grid shows no way is taken to be this many times farther than it looks. */
        constexpr double CUT_OFF = 4.;

        /** Straight lines where walls allow, and otherwise a coarse grid's shortest ways. */
        class SiteDistances
        {
        public:
            SiteDistances(const PickPlaceModel &model, std::vector<Vec2> sites, double cell)
              : model_(model), sites_(std::move(sites)), cell_(cell)
            {
            }

            double operator()(int from, int to)
            {
                const Vec2 a = sites_[from], b = sites_[to];
                const double straight = (b - a).norm();
                if (model_.walls.pieces().empty() || cells_ > DETOUR_CELLS || isInSight(a, b))
                    return straight;
                const auto weight = [this](Vec2 center)
                {
                    ++cells_;
                    return model_.walls.clearance(center, 0.5 * cell_) < 0.5 * cell_ ? UNLIMITED : 1.;
                };
                const auto [field, fresh] =
                    fields_.try_emplace(to, model_.world.bounds, cell_, weight, a, [] { return false; });
                if (fresh)
                    field->second.addGoals(Box2{b, b}.grown(cell_), [](Vec2) { return true; });
                const double way = field->second.from(a);
                return std::isinf(way) ? CUT_OFF * straight : std::max(way + cell_, straight);
            }

        private:
            bool isInSight(Vec2 a, Vec2 b)
            {
                const double length = (b - a).norm();
                for (double done = 0.; done < length; ++cells_)
                {
                    const double clearance = model_.walls.clearance(a + done / length * (b - a), model_.horizon);
                    if (clearance < 0.1 * cell_)
                        return false;
                    done += clearance;
                }
                return true;
            }

            const PickPlaceModel &model_;
            std::vector<Vec2> sites_;
            double cell_;
            std::map<int, CostToGo> fields_;
            std::size_t cells_{0};
        };
    }  // namespace

    TravelModel PickPlaceWorkspace::travelModel(Vec2 position) const
    {
        // The sites are the regions, the objects and the robot.
        TravelModel travelModel;
        std::vector<Vec2> sites;
        for (const Region &region : model_.world.regions)
            sites.push_back(region.shape.centroid());
        for (int i = 0; i < static_cast<int>(scene_->objects.size()); ++i)
        {
            travelModel.objects.push_back(static_cast<int>(sites.size()));
            sites.push_back(i == scene_->held ? position : scene_->objects[i].position);
        }
        travelModel.robot = static_cast<int>(sites.size());
        sites.push_back(position);
        travelModel.holding = scene_->held >= 0;
        travelModel.stopOf = [&bindings = model_.bindings](symbolic::ActionId action)
        {
            const GroundBinding &binding = bindings[index(action)];
            return TravelModel::Stop{binding.in >= 0 ? binding.in : binding.at, binding.grasp, binding.release};
        };
        const auto distances = std::make_shared<SiteDistances>(model_, std::move(sites), 2.5 * cell);
        travelModel.distance = [distances](int from, int to) { return (*distances)(from, to); };
        return travelModel;
    }
}  // namespace ompl_tamp::detail
