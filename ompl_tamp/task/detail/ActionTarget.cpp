#include <ompl_tamp/task/detail/ActionTarget.h>

#include <ompl_tamp/task/detail/RegionPacking.h>

namespace ompl_tamp::detail
{
    namespace
    {
        Vec2 randomPointIn(const Box2 &box, Random &random)
        {
            return {random.uniform(box.min.x, box.max.x), random.uniform(box.min.y, box.max.y)};
        }

        /** A random point at least `depth` inside `shape`, or `fallback` if those are hard to hit. */
        Vec2 randomPointIn(const Shape &shape, double depth, Vec2 fallback, Random &random)
        {
            const Box2 box = shape.bounds().grown(-depth);
            for (int i = 0; i < 20; ++i)
                if (const Vec2 point = randomPointIn(box, random); shape.signedDistance(point) <= -depth)
                    return point;
            return fallback;
        }

        /** The centroid of a concave shape can be near its edge, or outside it. */
        Vec2 deepPointIn(const Shape &shape)
        {
            Vec2 best = shape.centroid();
            double depth = -shape.signedDistance(best);
            const Box2 box = shape.bounds();
            Random random;
            for (int i = 0; i < 200 && depth < 0.3 * shape.radius(); ++i)
                if (const Vec2 point = randomPointIn(box, random); - shape.signedDistance(point) > depth)
                    depth = -shape.signedDistance(best = point);
            return best;
        }

    }  // namespace

    ActionTarget::ActionTarget(const PickPlaceModel &model, const Scene &scene, const GroundBinding &binding)
      : model_(model), scene_(scene)
    {
        complete = !binding.own;
        if (binding.at >= 0)
        {
            at_ = &model.world.regions[binding.at].shape;
            atCenter_ = deepPointIn(*at_);
            atInset_ = std::min(0.2 * model.outerRadius, -0.5 * at_->signedDistance(atCenter_));
        }
        if (binding.grasp >= 0)
        {
            object = binding.grasp;
            grasped_ = model.objectAt(scene, {}, object);
            maxMargin = 0.35 * model.reach;
        }
        if (binding.in >= 0)
        {
            in_ = &model.world.regions[binding.in].shape;
            fitRelease();
        }
    }

    void ActionTarget::fitRelease()
    {
        const Shape &load = model_.items[scene_.held].shape;
        inCenter_ = deepPointIn(*in_);
        double room = -in_->signedDistance(inCenter_) - load.radius();
        if (room < 0.1 * load.radius() && !load.isCircle())
        {
            // A close fit: try each side of the object along each side of the region.
            std::vector<std::pair<double, double>> tried;
            for (const double side : edgeAngles(*in_))
                for (const double face : edgeAngles(load))
                    tried.emplace_back(in_->roomAround(load.placed({inCenter_, side - face})), side - face);
            room = std::max_element(tried.begin(), tried.end())->first;
            for (const auto &[spare, heading] : tried)
                if (spare >= room - 0.2 * std::abs(room))
                    fits_.push_back(heading);
        }
        inInset_ = std::clamp(0.5 * room, 0., 0.2 * model_.outerRadius);
        for (int i = 0; i < static_cast<int>(scene_.objects.size()); ++i)
            if (i != scene_.held && in_->signedDistance(scene_.objects[i].position) < model_.items[i].shape.radius() &&
                in_->distance(model_.objectAt(scene_, {}, i)) == 0.)
                occupants.push_back(i);
    }

    Aim ActionTarget::aimToGrasp(Random &random, bool vary) const
    {
        const Vec2 point = vary ? randomPointIn(*grasped_, 0., grasped_->centroid(), random) : grasped_->centroid();
        const double nose = model_.body.bounds().max.x, tail = -model_.body.bounds().min.x;
        Aim aim{point};
        aim.standoff = std::min(nose, tail) + 0.5 * GRASP_GAP * model_.reach - grasped_->signedDistance(point);
        if (vary && random.chance(0.5))
        {
            // From a random side, or along one: the only free way in may not face the robot.
            const std::vector<double> sides = edgeAngles(*grasped_);
            aim.heading = random.chance(0.5)
                              ? sides[random.index(sides.size())] + M_PI_2 * static_cast<double>(random.index(4))
                              : random.uniform(-M_PI, M_PI);
            const double beside = model_.innerRadius + aim.standoff - std::min(nose, tail);
            aim.bodyPoint = random.chance(0.2) ? Vec2{0., random.chance(0.5) ? beside : -beside}
                                               : Vec2{random.chance(0.5) ? aim.standoff : -aim.standoff, 0.};
        }
        return aim;
    }

    Aim ActionTarget::aimToRelease(Random &random, bool vary) const
    {
        const Pose2 &grip = scene_.objects[scene_.held];
        Aim aim{inCenter_, std::nullopt, grip.position};
        const double radius = model_.items[scene_.held].shape.radius();
        if (!fits_.empty())
            aim.heading = fits_[random.index(fits_.size())] - grip.heading;
        else if (vary)
            aim.point = randomPointIn(*in_, radius + inInset_, inCenter_, random);
        if (vary && !aim.heading && random.chance(0.3))
            aim.heading = random.uniform(-M_PI, M_PI);
        return aim;
    }

    void ActionTarget::lookAhead(const std::optional<Stance> &stance, double turnRadius)
    {
        forwardRadius_ = turnRadius;
        if (!stance)
            return;
        stance_ = stance->pose;
        maxMargin = std::min(maxMargin, stance->margin);
    }

    Aim ActionTarget::aim(Random &random, bool vary) const
    {
        if (stance_)
            return {stance_->position, stance_->heading};
        const bool regionFirst = at_ != nullptr && vary && random.chance(0.3);
        if (grasped_ && !regionFirst)
            return aimToGrasp(random, vary);
        if (in_ != nullptr && !regionFirst)
            return aimToRelease(random, vary);
        if (at_ == nullptr)
            return {randomPointIn(model_.world.bounds, random)};
        Aim aim{vary ? randomPointIn(*at_, atInset_, atCenter_, random) : atCenter_};
        if (regionFirst)
            aim.heading = random.uniform(-M_PI, M_PI);
        return aim;
    }

    double ActionTarget::shortfall(const Pose2 &pose) const
    {
        if (stance_ || (at_ == nullptr && !grasped_ && in_ == nullptr))
            return UNLIMITED;
        double worst = at_ != nullptr ? at_->signedDistance(pose.position) + atInset_ : 0.;
        // The cheap bounds serve until the robot is close.
        if (grasped_)
        {
            const double apart = (grasped_->centroid() - pose.position).norm() - grasped_->radius() - armLength();
            worst =
                std::max(worst, apart > model_.reach ? apart + model_.reach * (1. - GRASP_GAP)
                                                     : model_.gapTo(scene_, pose, object) - GRASP_GAP * model_.reach);
        }
        if (in_ != nullptr)
        {
            const Shape &load = model_.items[scene_.held].shape;
            const Pose2 placed = compose(pose, scene_.objects[scene_.held]);
            const double outside = in_->signedDistance(placed.position);
            worst =
                std::max(worst, inInset_ + (outside > load.radius() ? outside : -in_->roomAround(load.placed(placed))));
        }
        return worst;
    }

    bool ActionTarget::isConvenient(const Pose2 &pose) const
    {
        if (forwardRadius_ > 0. && !grasped_)
            return canDriveOn(model_, scene_, pose, forwardRadius_);
        // A load carried at one side makes the robot wide.
        return !grasped_ || std::abs(Frame2::of(pose).toLocal(grasped_->centroid()).y) <= 0.7 * model_.innerRadius;
    }

    double ActionTarget::distance(Vec2 position) const
    {
        if (stance_ && !complete)
            return (position - stance_->position).norm();
        double farthest = at_ != nullptr ? at_->signedDistance(position) : 0.;
        if (const Shape *handled = grasped_ ? &*grasped_ : in_)
            farthest = std::max(farthest, handled->signedDistance(position) - armLength());
        return std::max(farthest, 0.);
    }

    Box2 ActionTarget::bounds() const
    {
        if (stance_ && !complete)
            return {stance_->position, stance_->position};
        if (const Shape *handled = grasped_ ? &*grasped_ : in_)
            return handled->bounds().grown(armLength());
        return at_ != nullptr ? at_->bounds() : model_.world.bounds;
    }

    Vec2 ActionTarget::focus(Vec2 position) const
    {
        const Shape *handled = grasped_ ? &*grasped_ : in_;
        if (handled == nullptr)
            return position;
        const Vec2 towards = (grasped_ ? handled->centroid() : inCenter_) - position;
        return position + std::clamp(handled->signedDistance(position) / (towards.norm() + 1e-12), 0., 1.) * towards;
    }
}  // namespace ompl_tamp::detail
