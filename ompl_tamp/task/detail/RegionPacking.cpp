#include <ompl_tamp/task/detail/RegionPacking.h>

#include <ompl_tamp/task/detail/Packing.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Gaps to try, as shares of the robot's radius. The last is about what a tracking controller can keep. */
        constexpr std::array<double, 6> GAPS{0.6, 0.3, 0.2, 0.14, 0.1, 0.06};

        constexpr std::size_t MAX_PLACES = 6;

        /** Packs in a frame whose x runs from the back of the region towards its open side. */
        class RegionPacker
        {
        public:
            RegionPacker(const PickPlaceModel &model, const Scene &scene, const Shape &region, std::vector<int> objects)
              : model_(model), region_(region), objects_(std::move(objects))
            {
                chooseFrame();
                area_ = boundsIn(region, {});
                for (int i = 0; i < static_cast<int>(scene.objects.size()); ++i)
                    if (i != scene.held && (scene.objects[i].position - region.centroid()).norm() <
                                               region.radius() + 2. * model.items[i].shape.radius())
                        if (const Box2 box = boundsIn(model.items[i].shape, scene.objects[i]); box.overlaps(area_))
                            taken_.push_back(box);
                for (const int object : objects_)
                {
                    const Shape &shape = model.items[object].shape;
                    items_.emplace_back();
                    turns_.emplace_back();
                    for (int quarter = 0; quarter < 4; ++quarter)
                    {
                        const double heading = frame_.heading - edgeAngles(shape)[0] + quarter * M_PI_2;
                        const Box2 box = boundsIn(shape, {frame_.position, heading});
                        items_.back().push_back(box.size());
                        turns_.back().push_back({box.min, heading});
                    }
                }
            }

            /** It borrows from this. */
            BottomLeftPacking withGap(double gap) const
            {
                return {area_.grown(-gap / 2.),
                        taken_,
                        items_,
                        {gap, gap},
                        [this, gap](std::size_t item, const BottomLeftPacking::Slot &slot)
                        { return hasRoom(objects_[item], placeOf(item, slot), gap); }};
            }

            Pose2 placeOf(std::size_t item, const BottomLeftPacking::Slot &slot) const
            {
                const Turn &turn = turns_[item][slot.turn];
                const Vec2 shift = slot.box.min - turn.corner;
                return {Frame2::of(frame_).toWorld({shift.x, flipped_ ? -shift.y : shift.y}), turn.heading};
            }

            Vec2 inwards() const
            {
                return -1. * Vec2::unit(frame_.heading);
            }

        private:
            struct Turn
            {
                Vec2 corner;  ///< of the object's box, from its centroid
                double heading;
            };

            /** Mirrored, if rows fill from their high end. */
            Box2 boundsIn(const Shape &shape, const Pose2 &pose) const
            {
                const Box2 box = shape.placed(relative(frame_, pose)).bounds();
                return flipped_ ? Box2{{box.min.x, -box.max.y}, {box.max.x, -box.min.y}} : box;
            }

            /** Whether the object is half a gap from the region's edge and from the walls. */
            bool hasRoom(int object, const Pose2 &place, double gap) const
            {
                const double least = 0.499 * gap;
                const auto nearsWall = [&](const Convex &piece)
                { return model_.walls.clearance(piece.placed(Frame2::of(place)), gap) < least; };
                const PickPlaceModel::Item &item = model_.items[object];
                return region_.roomAround(item.shape.placed(place)) > least &&
                       std::none_of(item.pieces.begin(), item.pieces.end(), nearsWall);
            }

            /** It depends only on what never changes, so that every object is packed from the same corner. */
            void chooseFrame()
            {
                Vec2 source;
                for (const Pose2 &object : model_.initial->objects)
                    source = source + (object.position - region_.centroid());
                std::array<double, 4> openness{};
                const double first = edgeAngles(region_)[0];
                for (int side = 0; side < 4; ++side)
                {
                    // Walls count for more than where the objects come from.
                    const Pose2 frame{region_.centroid(), first + side * M_PI_2};
                    const double edge = region_.placed(relative(frame, {})).bounds().max.x;
                    double free = 0.;
                    while (free < 4. * model_.outerRadius &&
                           model_.walls.clearance(Frame2::of(frame).toWorld({edge + free, 0.}), model_.horizon) >
                               (free > 0. ? 0.1 * model_.outerRadius : -1.))
                        free += 0.1 * model_.outerRadius;
                    openness[side] = free + 0.01 * model_.outerRadius * Vec2::unit(frame.heading).dot(source) /
                                                (source.norm() + 1e-9);
                }
                const auto open = std::max_element(openness.begin(), openness.end()) - openness.begin();
                frame_ = {region_.centroid(), first + static_cast<double>(open) * M_PI_2};
                flipped_ = openness[(open + 1) % 4] < openness[(open + 3) % 4];
            }

            const PickPlaceModel &model_;
            const Shape &region_;
            std::vector<int> objects_;
            std::vector<BottomLeftPacking::Item> items_;
            std::vector<std::vector<Turn>> turns_;
            std::vector<Box2> taken_;
            Pose2 frame_;
            bool flipped_{false};  ///< rows fill from their high end
            Box2 area_;
        };
    }  // namespace

    std::vector<double> edgeAngles(const Shape &shape)
    {
        const std::vector<Vec2> &corners = shape.vertices();
        std::vector<double> angles(corners.empty() ? 1 : 0, 0.);
        for (std::size_t i = 0; i < std::min<std::size_t>(corners.size(), 8); ++i)
            angles.push_back((corners[(i + 1) % corners.size()] - corners[i]).angle());
        return angles;
    }

    Packing pack(const PickPlaceModel &model, const Scene &scene, const Shape &region, const std::vector<int> &later)
    {
        std::vector<int> objects{scene.held};
        objects.insert(objects.end(), later.begin(), later.end());
        const RegionPacker packer(model, scene, region, std::move(objects));
        Packing best;
        std::size_t most = 0;
        for (const double share : GAPS)
        {
            const double gap = share * model.outerRadius;
            const BottomLeftPacking packing = packer.withGap(gap);
            const std::size_t fitted = packing.packInOrder().size();
            if (fitted > most)
            {
                best = {{}, gap, packer.inwards()};
                for (const BottomLeftPacking::Slot &slot : packing.slotsForFirst(4 * MAX_PLACES))
                    best.places.push_back(packer.placeOf(0, slot));
            }
            if ((most = std::max(most, fitted)) > later.size())
                break;
        }
        return best;
    }
}  // namespace ompl_tamp::detail
