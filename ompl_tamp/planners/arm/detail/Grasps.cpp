#include <ompl_tamp/planners/arm/detail/Grasps.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Vector3d;

        /** How deep the tool point goes, if the object is that large: enough for the pads to hold, and seldom so deep
            that the palm touches. */
        constexpr double USUAL_DEPTH = 0.02, MOST_DEPTH = 0.06;

        /** A little more than the least, so that the error of inverse kinematics does not matter. */
        constexpr double GRASP_INSET = LEAST_INSET + 5e-4;

        /** Of the varied grasps, these go in by the least depth: a flat object leaves the fingertips no more room. */
        constexpr double SHALLOW_GRASP_SHARE = 0.2;

        /** A firm grip has its contacts this square, this nearly opposite, and this far onto the pads. */
        constexpr double FIRM_SKEW = 0.3, FIRM_STAGGER = 3e-3, FIRM_DEPTH = 3e-3;

        /** In rad. Even a grasp of last resort stays this far inside the cone. */
        constexpr double CONE_MARGIN = 0.012;
        /** It has the object as a wedge, and fills this share of the opening, so that a little slip does not lose it.
         */
        constexpr double LEAST_WEDGE_SHARE = 0.55;
        /** With more, the open fingers would pass its sloping sides too closely. */
        constexpr double MOST_WEDGE_SHARE = 0.92;

        /** Points of the surface that one draw tries. Most have no opposite face within the jaws' opening. */
        constexpr int POINTS_TRIED = 16;
        /** Far fewer have one when only the edge of the cone is left. */
        constexpr int WHOLE_CONE_FACTOR = 8;

        /** A plain grasp of a resting object has its closing axis no steeper than this sine, or a jaw would be under
         * it. */
        constexpr double PLAIN_CLOSING_SLOPE = 0.3;

        /** A cup stands this far off the surface, and its rim within that much of the plane that it touches. */
        constexpr double CUP_STANDOFF = 5e-4, CUP_SEAL = 9e-4;

        /** What a metre of level distance from the centre of mass, and a radian of skew, count for. Gravity twists an
            object out of the first, and the jaws turn it by the second. */
        constexpr double LEVER_COST = 40., SKEW_COST = 10.;
        /** Likewise the sine of the closing axis's slope. Jaws that are not level roll an object as they close and
         * open. */
        constexpr double SLOPE_COST = 10.;

        /** A grasp this near to one that failed, in m and rad, is likely to fail too, and comes after all others. */
        constexpr double SAME_GRASP_DISTANCE = 0.015, SAME_GRASP_ANGLE = 0.35, FAILED_GRASP_COST = 100.;

        Isometry3d toolAt(const Gripper &gripper, const Vector3d &point, const Vector3d &approach,
                          const Vector3d &closing)
        {
            const auto frame = [](const Vector3d &first, const Vector3d &second)
            { return (Eigen::Matrix3d() << first, second, first.cross(second)).finished(); };
            Isometry3d tool{Eigen::Translation3d(point)};
            tool.linear() = frame(approach, closing) * frame(gripper.approach, gripper.closing).transpose();
            return tool;
        }

        /** Whether the closed form applies: a box or a cylinder that the jaws span, with room for the tool point. */
        bool isPlainBlock(const Solid &solid, const Gripper &gripper)
        {
            const Vector3d sizes = solid.bounds().sizes();
            return sizes.minCoeff() >= 2. * GRASP_INSET &&
                   (solid.kind() == Solid::Kind::Box ||
                    (solid.kind() == Solid::Kind::Cylinder && sizes.x() <= gripper.opening));
        }

        /** Square to two faces of a box, or across a cylinder. */
        std::optional<Isometry3d> blockGrasp(const Context &context, const Block &block, double spread, bool isHandle)
        {
            Random &random = context.random;
            const Gripper &gripper = context.model.gripper();
            const auto axis = static_cast<int>(block.round ? 0 : random.index(3));
            if (2. * block.half[axis] > gripper.opening)
                return std::nullopt;
            // The tool point stays in the plane midway between the jaws, which `u` and `v` span.
            // A round handle is taken square to its furniture, if that will do.
            double azimuth = 0.;
            if (block.round)
                azimuth = isHandle && !random.chance(spread) ? M_PI_2 * static_cast<double>(random.index(4))
                                                             : random.uniform(-M_PI, M_PI);
            const Eigen::Matrix3d turn = Eigen::AngleAxisd(azimuth, Vector3d::UnitZ()).toRotationMatrix();
            const Vector3d closing = (random.chance(0.5) ? 1. : -1.) * turn.col(axis), u = turn.col((axis + 1) % 3),
                           v = turn.col((axis + 2) % 3);
            const Eigen::Array2d half(block.half[(axis + 1) % 3], block.half[(axis + 2) % 3]);
            const double angle = random.chance(spread / 2.) ? random.uniform(-M_PI, M_PI)
                                                            : M_PI_2 * static_cast<double>(random.index(4));
            const Eigen::Array2d direction(std::cos(angle), std::sin(angle));

            // From where the approach enters, it goes in by the depth.
            const Eigen::Array2d aim = spread * half * Eigen::Array2d{random.uniform(-1., 1.), random.uniform(-1., 1.)};
            const double entry = ((half + aim * direction.sign()) / (direction.abs() + 1e-12)).minCoeff();
            double depth = USUAL_DEPTH;
            if (random.chance(spread))
                depth = random.chance(SHALLOW_GRASP_SHARE) ? GRASP_INSET : random.uniform(GRASP_INSET, MOST_DEPTH);
            Eigen::Array2d room = half - GRASP_INSET;
            room[0] = block.round ? 0. : room[0];
            const Eigen::Array2d point = (aim - std::max(0., entry - depth) * direction).min(room).max(-room);

            // Fingers that swing reach farther as they close, so the hand stays back by as much.
            const Fingers &fingers = *context.model.fingers();
            const double advance = fingers.padSpan(2. * block.half[axis]).second - fingers.padSpan(UNLIMITED).second;
            const Vector3d approach = direction[0] * u + direction[1] * v;
            return toolAt(gripper, point[0] * u + point[1] * v - advance * approach, approach, closing);
        }

        struct SurfacePoint
        {
            Vector3d position, normal;
        };

        /** Evenly by area. */
        SurfacePoint drawPoint(const Solid &solid, Random &random)
        {
            struct Areas
            {
                std::vector<double> sums;
            };
            const std::vector<Triangle3> &triangles = TriangleTree::of(solid).triangles();
            const auto addUp = [&]
            {
                Areas areas;
                for (const Triangle3 &triangle : triangles)
                    areas.sums.push_back(triangle.areaVector().norm() + (areas.sums.empty() ? 0. : areas.sums.back()));
                return areas;
            };
            const std::vector<double> &sums = SolidInternals::memoOf(solid).get<Areas>(addUp).sums;
            const Triangle3 &triangle =
                triangles[std::lower_bound(sums.begin(), sums.end(), random.uniform(0., sums.back())) - sums.begin()];
            const auto &[a, b, c] = triangle.corners;
            const double out = std::sqrt(random.uniform()), along = random.uniform();
            return {a + out * (b - a + along * (c - b)), triangle.areaVector().normalized()};
        }

        /** Where a ray into a solid comes out again, within `length`. A sheet has no far side, and is its own. */
        std::optional<TriangleTree::Hit> drawExit(const Solid &solid, const SurfacePoint &entry,
                                                  const Vector3d &direction, double length, Random &random)
        {
            std::vector<TriangleTree::Hit> exits = TriangleTree::of(solid).crossings(entry.position, direction, length);
            const auto entersAgain = [&](const TriangleTree::Hit &hit) { return hit.normal.dot(direction) < 0.; };
            exits.erase(std::remove_if(exits.begin(), exits.end(), entersAgain), exits.end());
            if (!exits.empty())
                return exits[random.index(exits.size())];
            return Mass::of(solid).isShell ? std::optional<TriangleTree::Hit>({0., -entry.normal}) : std::nullopt;
        }

        /** A ray within the friction cone of a point of the surface finds the opposite contact, as in Mahler et al.,
            "Dex-Net 2.0". It is then cast again, evenly between the two normals. */
        std::optional<Isometry3d> antipodalGrasp(const Context &context, const Solid &solid, const Vector3d &down,
                                                 double spread, Cone cone)
        {
            Random &random = context.random;
            const Gripper &gripper = context.model.gripper();
            // A wedge holds only where the pads touch it along upright lines, which keep gravity from twisting it out.
            spread = cone == Cone::Whole ? 0. : spread;
            const bool plain = !random.chance(spread / 2.);
            const SurfacePoint point = drawPoint(solid, random);
            if (plain && std::abs(point.normal.dot(down)) > PLAIN_CLOSING_SLOPE + spread)
                return std::nullopt;
            const double angle = cone == Cone::Whole ? std::atan(gripper.friction) : FIRM_SKEW;
            const auto aimed = [&](const Vector3d &along) -> Vector3d
            { return (cone == Cone::Whole ? Vector3d(along - along.dot(down) * down) : along).normalized(); };
            Vector3d ray = aimed(Eigen::AngleAxisd(cone == Cone::Whole ? random.uniform(-angle, angle) : 0., down) *
                                 -point.normal);
            std::optional<TriangleTree::Hit> exit = drawExit(solid, point, ray, gripper.opening, random);
            if (!exit || -exit->normal.dot(point.normal) < std::cos(2. * angle))
                return std::nullopt;
            ray = aimed(exit->normal - point.normal);
            if (exit = drawExit(solid, point, ray, gripper.opening, random); !exit)
                return std::nullopt;

            const Vector3d closing = (random.chance(0.5) ? 1. : -1.) * ray,
                           steepest = down - down.dot(closing) * closing;
            const double swing = plain ? spread * random.uniform(-1., 1.) : random.uniform(-M_PI, M_PI);
            const Vector3d approach = Eigen::AngleAxisd(swing, closing) *
                                      (steepest.isZero(1e-6) ? closing.unitOrthogonal() : steepest.normalized());
            // The contacts lie amid the pads, or towards their tips, which then need less room beyond.
            const auto [base, tip] = context.model.fingers()->padSpan(exit->distance);
            const double middle = (base + tip) / 2.,
                         along =
                             random.chance(0.5) ? middle : random.uniform(middle, std::max(middle, tip - FIRM_DEPTH));
            return toolAt(gripper, point.position + exit->distance / 2. * ray - along * approach, approach, closing);
        }

        /** A plain one is straight above the centre of mass. */
        std::optional<Isometry3d> suctionGrasp(const Context &context, const Model::Object &object,
                                               const Vector3d &down, double spread)
        {
            Random &random = context.random;
            const Gripper &cup = context.model.gripper();
            SurfacePoint point = drawPoint(object.solid, random);
            if (const double length = 2. * object.solid.radius(); random.chance(0.5))
            {
                const Vector3d inwards = random.chance(spread) ? Vector3d(-point.normal) : down,
                               from = object.mass.center - length * inwards;
                const std::vector<TriangleTree::Hit> hits =
                    TriangleTree::of(object.solid).crossings(from, inwards, 2. * length);
                if (hits.empty())
                    return std::nullopt;
                point = {from + hits[0].distance * inwards,
                         hits[0].normal.dot(inwards) < 0. ? hits[0].normal : Vector3d(-hits[0].normal)};
            }
            const Vector3d across =
                Eigen::AngleAxisd(random.uniform(-M_PI, M_PI), point.normal) * point.normal.unitOrthogonal();
            const Isometry3d tool = toolAt(cup, point.position + CUP_STANDOFF * point.normal, -point.normal, across);
            return seal(cup, object.solid, tool.inverse(), CUP_SEAL) ? std::optional(tool) : std::nullopt;
        }

        std::optional<RatedGrasp> builtInGrasp(const Context &context, int index, const Vector3d &down, double spread,
                                               Cone cone)
        {
            const Model &model = context.model;
            const Model::Object &object = model.bodyOf(index);
            const Fingers *fingers = model.fingers();
            const bool plain = fingers != nullptr && isPlainBlock(object.solid, model.gripper());
            for (int tried = 0; tried < (plain ? 1 : POINTS_TRIED * (cone == Cone::Whole ? WHOLE_CONE_FACTOR : 1));
                 ++tried)
            {
                std::optional<Isometry3d> tool;
                if (fingers == nullptr)
                    tool = suctionGrasp(context, object, down, spread);
                else
                    tool = plain ? blockGrasp(context, Block::of(object.solid, Isometry3d::Identity()), spread,
                                              index >= model.objectCount())
                                 : antipodalGrasp(context, object.solid, down, spread, cone);
                if (tool && (fingers == nullptr || (plain && model.gripper().fingers.empty())))
                    return RatedGrasp{*tool};
                if (const std::optional<Grip> grip = tool ? model.gripOf(index, tool->inverse()) : std::nullopt;
                    tool && grip && isWithin(cone, model.gripper(), *grip))
                    return RatedGrasp{
                        tool->translate((grip->offCenter - fingers->bestOffset()) * model.gripper().closing),
                        plain ? 0.
                              : SKEW_COST * grip->skew +
                                    SLOPE_COST * std::abs(down.dot(tool->linear() * model.gripper().closing))};
            }
            return std::nullopt;
        }

        bool isLike(const Gripper &gripper, const Isometry3d &a, const Isometry3d &b)
        {
            const auto cosineOf = [&](const Vector3d &axis) { return (a.linear() * axis).dot(b.linear() * axis); };
            const double closing = gripper.cupRadius > 0. ? 1. : std::abs(cosineOf(gripper.closing));
            return (a.translation() - b.translation()).norm() < SAME_GRASP_DISTANCE &&
                   std::min(cosineOf(gripper.approach), closing) > std::cos(SAME_GRASP_ANGLE);
        }

        /** The least width at which jaws can hold a solid, where that is plain: it is convex, and its faces are
           opposite or else too far from that for the friction. It is 0 for any other, which may have a rim or a sharp
           corner. */
        double leastWidthOf(const Model::Object &object, double friction)
        {
            constexpr std::size_t mostTriangles = 500;  // every pair is compared
            if (object.solid.isConvex())
                return object.solid.bounds().sizes().minCoeff();
            const std::vector<Triangle3> &triangles = TriangleTree::of(object.solid).triangles();
            if (object.mass.isShell || triangles.size() > mostTriangles)
                return 0.;
            double least = UNLIMITED;
            for (const Triangle3 &triangle : triangles)
            {
                const Vector3d normal = triangle.areaVector().normalized();
                const auto makesWedge = [&](const Triangle3 &other)
                {
                    const double cosine = -normal.dot(other.areaVector().normalized());
                    return cosine < std::cos(CONE_MARGIN) &&
                           cosine > std::cos(2. * (std::atan(friction) - CONE_MARGIN));
                };
                if (normal.dot(object.solid.support(normal) - triangle.corners[0]) > RESTING_GAP / 2. ||
                    std::any_of(triangles.begin(), triangles.end(), makesWedge))
                    return 0.;
                least = std::min(least, normal.dot(triangle.corners[0] - object.solid.support(-normal)));
            }
            return least;
        }
    }  // namespace

    bool isWithin(Cone cone, const Gripper &gripper, const Grip &grip)
    {
        const double angle = std::atan(gripper.friction);
        if (grip.stagger > std::min(FIRM_STAGGER, FIRM_SKEW * grip.width + RESTING_GAP / 3.))
            return false;
        return (grip.skew <= std::min(FIRM_SKEW, angle / 2.) && grip.depth >= FIRM_DEPTH) ||
               (cone == Cone::Whole && grip.width >= LEAST_WEDGE_SHARE * gripper.opening &&
                grip.width <= MOST_WEDGE_SHARE * gripper.opening && grip.worstSkew <= angle - CONE_MARGIN);
    }

    std::optional<RatedGrasp> drawGrasp(const Context &context, int object, const Eigen::Matrix3d &rotation,
                                        double spread, Cone cone)
    {
        const Model &model = context.model;
        const Model::Object &body = model.bodyOf(object);
        std::optional<RatedGrasp> grasp;
        if (const std::optional<Isometry3d> own = model.rules.grasps && object < model.objectCount()
                                                      ? model.rules.grasps(model.named(object), context.random)
                                                      : std::nullopt)
        {
            grasp = {Eigen::Translation3d(-body.center) * *own};
            if (!isRigid(grasp->pose))
                throw Error("a grasp of " + model.label(object) + " is not a finite, rigid pose");
        }
        else if (!body.listedGrasps.empty())
            grasp = {body.listedGrasps[context.random.index(body.listedGrasps.size())]};
        else if ((grasp = builtInGrasp(context, object, -rotation.row(2).transpose(), spread, cone)))
            grasp->cost += LEVER_COST * (rotation * (grasp->pose.translation() - body.mass.center)).head<2>().norm();
        const auto isLikeIt = [&](const Isometry3d &failed)
        { return grasp && isLike(model.gripper(), grasp->pose, failed); };
        if (grasp && std::any_of(body.failedGrasps.begin(), body.failedGrasps.end(), isLikeIt))
            return spread < 1. ? std::nullopt : std::optional(RatedGrasp{grasp->pose, FAILED_GRASP_COST});
        return grasp;
    }

    std::optional<std::string> whyUngraspable(const Model &model, int object)
    {
        const Model::Object &body = model.bodyOf(object);
        const Gripper &gripper = model.gripper();
        const auto metres = [](double length) { return formatNumber(length, 3) + " m"; };
        const auto closes = [&](const Isometry3d &grasp) { return model.gripOf(object, grasp.inverse()).has_value(); };
        if (model.rules.grasps && object < model.objectCount())
            return std::nullopt;
        if (!body.listedGrasps.empty())
            return std::any_of(body.listedGrasps.begin(), body.listedGrasps.end(), closes)
                       ? std::nullopt
                       : std::optional("the gripper closes on " + model.label(object) +
                                       " at none of its listed grasps");
        if (gripper.cupRadius > 0.)
        {
            Vector3d sizes = body.solid.bounds().sizes();
            std::sort(sizes.begin(), sizes.end());
            const double across = body.solid.isConvex() ? sizes.y() : 2. * body.solid.radius();
            return across >= 2. * gripper.cupRadius ? std::nullopt
                                                    : std::optional(model.label(object) + " is " + metres(across) +
                                                                    " across, too small for the rim of a cup that is " +
                                                                    metres(2. * gripper.cupRadius));
        }
        const double width = leastWidthOf(body, gripper.friction);
        return width > gripper.opening
                   ? std::optional(model.label(object) + " is " + metres(width) +
                                   " wide, too wide for jaws that open to " + metres(gripper.opening))
                   : std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
