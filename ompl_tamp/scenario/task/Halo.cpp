#include <ompl_tamp/scenario/task/Halo.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/task/Margins.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The halo is thinner within this many of the robot's radii of a tight place, which is room to manoeuvre. */
        constexpr double THINNED_RADII = 1.5;

        /** There it leaves half of the room free, but no more than this share of the robot's radius. */
        constexpr double MOST_FREED_SHARE = 0.1;

        /** A planner cannot work in less than this many metres. A halo that is thinner or shorter is left out. */
        constexpr double LEAST_HALO = 1e-4, LEAST_WORKING_ROOM = 1e-3;

        /** A goal without a heading is tried with so many. */
        constexpr int GOAL_HEADINGS = 16;

        class HaloBuilder
        {
        public:
            HaloBuilder(const Scenario &scenario, const HaloRules &rules)
              : scenario_(scenario)
              , model_(scenario.robot.model())
              , margin_(scenario.robot.margin)
              , bounded_(conventionsOf(scenario.robot).boundsHoldBodies)
              , handles_(scenario.task || rules.climbs)
            {
                if (rules.climbs)
                    bodies_ = {Shape::circle({}, scenario.robot.parameters.at("radius"))};
                for (const Shape &body : bodies_)
                    radius_ = std::max(radius_, outerRadiusOf(body));
                listWalls(rules);
                findTightEnds();
                if (handles_)
                    findTightHandlings();
            }

            std::vector<Obstacle> build()
            {
                for (const Obstacle &wall : walls_)
                    surround(wall);
                if (bounded_)
                {
                    const Box2 &bounds = scenario_.world.bounds;
                    const Obstacle fence{Shape::box(0.5 * (bounds.min + bounds.max), bounds.size()), "the bounds"};
                    coverEdges(fence);
                }
                return std::move(halo_);
            }

        private:
            /** A disk in which the halo is thinner. */
            struct TightPlace
            {
                Vec2 center;
                double radius, margin;
            };

            void listWalls(const HaloRules &rules)
            {
                const PlanarWorld &world = scenario_.world;
                for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                    if (const Obstacle &o = world.obstacles[i];
                        o.known && o.probability >= rules.solidFrom && !(rules.climbs && std::isfinite(o.height)))
                        walls_.push_back({o.shape, o.name.empty() ? world.obstacleLabel(i) : o.name, UNLIMITED, 1.,
                                          true, o.condition});
                if (world.map)
                    for (const Shape &block : world.map->rectangles(rules.solidFrom))
                        walls_.push_back({block, "the map"});
                for (const MovableObject &object : world.objects)
                    if (!handles_ && object.name != scenario_.robot.holding)
                        walls_.push_back({object.shape, object.name});
            }

            /** Up to a little more than the margin. */
            double roomFor(const Shape &shape) const
            {
                double room = margin_ + LEAST_WORKING_ROOM;
                const Box2 box = shape.bounds(), &bounds = scenario_.world.bounds;
                if (bounded_)
                    room = std::min({room, bounds.depth(box.min), bounds.depth(box.max)});
                for (const Obstacle &wall : walls_)
                    if (wall.shape.bounds().overlaps(box.grown(margin_ + LEAST_WORKING_ROOM)))
                        room = std::min(room, wall.shape.distance(shape));
                return std::max(room, 0.);
            }

            double roomAt(const std::vector<double> &state) const
            {
                double room = UNLIMITED;
                for (std::size_t i = 0; i < bodies_.size(); ++i)
                    room = std::min(room, roomFor(bodies_[i].placed(model_->bodyPose(state.data(), i))));
                return room;
            }

            void noteIfTight(Vec2 center, double extent, double room)
            {
                if (room < margin_ + LEAST_WORKING_ROOM)
                    places_.push_back({center, extent + THINNED_RADII * radius_ + margin_,
                                       room - std::min(0.5 * room, MOST_FREED_SHARE * radius_)});
            }

            void findTightEnds()
            {
                const RobotSpec &robot = scenario_.robot;
                noteIfTight(model_->bodyPose(robot.start.data(), 0).position, 0., roomAt(robot.start));
                for (const MovableObject &object : scenario_.world.objects)
                    if (object.name == robot.holding)
                        noteIfTight(object.shape.centroid(), object.shape.radius(), roomFor(object.shape));
                if (robot.goal.empty())
                    return;
                std::vector<double> goal = wholeState(*model_, robot.goal);
                double room = roomAt(goal);
                const bool anyHeading = robot.goal.size() == 2 && goal.size() > 2;
                for (int i = 1; anyHeading && i < GOAL_HEADINGS; ++i)
                {
                    goal[2] = 2. * M_PI * i / GOAL_HEADINGS;
                    room = std::max(room, roomAt(goal));
                }
                noteIfTight(model_->bodyPose(goal.data(), 0).position, 0., room);
            }

            /** The robot must be able to stand where an object lies, or is to lie. */
            void findTightHandlings()
            {
                const PlanarWorld &world = scenario_.world;
                const double standing = std::max(-bodies_[0].signedDistance({}), LEAST_HALO);
                const double load = largestObject(world);
                for (const MovableObject &object : world.objects)
                {
                    const Shape &shape = object.shape;
                    noteIfTight(shape.centroid(), shape.radius(),
                                std::min(roomFor(shape), roomFor(Shape::circle(shape.centroid(), standing))));
                    if (object.goal)
                        noteIfTight(*object.goal, load, roomFor(Shape::circle(*object.goal, std::max(standing, load))));
                }
                for (const Region &region : world.regions)
                    if (const Vec2 middle = region.shape.centroid(); scenario_.task)
                        noteIfTight(middle, load, roomFor(Shape::circle(middle, std::max(standing, load))));
            }

            /** For what is within `extent` of `point`. */
            double marginAt(Vec2 point, double extent = 0.) const
            {
                double least = margin_;
                for (const TightPlace &place : places_)
                    if ((point - place.center).norm() <= place.radius + extent)
                        least = std::min(least, place.margin);
                return least;
            }

            void add(Shape shape, const Obstacle &wall)
            {
                halo_.push_back({std::move(shape), "the margin of " + wall.name, UNLIMITED, 1., true, wall.condition});
            }

            void surround(const Obstacle &wall)
            {
                const Shape &shape = wall.shape;
                if (shape.isCircle())
                    add(Shape::circle(shape.centroid(), shape.radius() + marginAt(shape.centroid(), shape.radius())),
                        wall);
                for (const Vec2 corner : shape.vertices())
                    if (const double margin = marginAt(corner); margin > LEAST_HALO)
                        add(Shape::circle(corner, margin), wall);
                coverEdges(wall);
            }

            /** With a strip along each, which is cut where it enters or leaves a tight place. */
            void coverEdges(const Obstacle &wall)
            {
                const std::vector<Vec2> &corners = wall.shape.vertices();
                for (std::size_t i = 0; i < corners.size(); ++i)
                {
                    const Vec2 edge = corners[(i + 1) % corners.size()] - corners[i];
                    const Frame2 along = Frame2::of({corners[i], edge.angle()});
                    std::vector<double> cuts{0., edge.norm()};
                    for (const TightPlace &place : places_)
                    {
                        const Vec2 center = along.toLocal(place.center);
                        if (const double square = place.radius * place.radius - center.y * center.y; square > 0.)
                            for (const double cut : {center.x - std::sqrt(square), center.x + std::sqrt(square)})
                                cuts.push_back(std::clamp(cut, 0., edge.norm()));
                    }
                    std::sort(cuts.begin(), cuts.end());
                    for (std::size_t k = 1; k < cuts.size(); ++k)
                    {
                        const Vec2 middle = along.toWorld({0.5 * (cuts[k - 1] + cuts[k]), 0.});
                        const double length = cuts[k] - cuts[k - 1], margin = marginAt(middle);
                        if (std::min(length, margin) > LEAST_HALO)
                            add(Shape::box(middle, {length, 2. * margin}, edge.angle()), wall);
                    }
                }
            }

            const Scenario &scenario_;
            RobotModelPtr model_;
            std::vector<Shape> bodies_{model_->description().bodies};  ///< a robot that climbs is planned for as a disk
            double margin_, radius_{0.};
            bool bounded_, handles_;
            std::vector<Obstacle> walls_, halo_;
            std::vector<TightPlace> places_;
        };
    }  // namespace

    std::vector<Obstacle> haloOf(const Scenario &scenario, const HaloRules &rules)
    {
        if (scenario.robot.margin == 0. || scenario.robot.model()->positionSize() == 3)
            return {};
        return HaloBuilder(scenario, rules).build();
    }

    Scenario withHalo(Scenario scenario, const HaloRules &rules)
    {
        const std::vector<Obstacle> halo = haloOf(scenario, rules);
        scenario.world.obstacles.insert(scenario.world.obstacles.end(), halo.begin(), halo.end());
        if (!halo.empty())
            scenario.robot.margin = 0.;
        return scenario;
    }
}  // namespace ompl_tamp::detail
