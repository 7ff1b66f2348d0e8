#include <ompl_tamp/scenario/replay/LinkWorld.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/ActionRules.h>
#include <ompl_tamp/scenario/replay/HandlingRules.h>
#include <ompl_tamp/scenario/replay/LinkGaps.h>
#include <ompl_tamp/scenario/replay/MarginRule.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/replay/StrokeRule.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** No point of the robot moves farther than this between the states that FCL tests, in m. */
        constexpr double LINK_RESOLUTION = 0.002;

        /** So many pieces at rest share one measured gap to a link. */
        constexpr std::size_t PIECES_IN_BODY = 16;

        /** A scene is taken if its objects are clear once 1.3 mm is off each face, so a corner may be this deep. While
            it is lifted out, it may sink by no more than that. */
        constexpr double DEEPEST_CORNER = 2.3e-3, SINKING_ERROR = 1e-4;

        class LinkWorld final : public ArmReplayWorld
        {
        public:
            LinkWorld(KinematicTreePtr tree, std::vector<SolidObstacle> fixed, const Scenario *handling,
                      double margin = 0.)
              : tree_(std::move(tree))
              , solids_(std::move(fixed))
              , fixedCount_(solids_.size())
              , scenario_(handling)
              , marginWidth_(margin)
            {
                resolution = LINK_RESOLUTION;
                if (handling != nullptr)
                    trace_.emplace(*handling);
                if (const Arm *arm = handling != nullptr ? &handling->spatial->arm : nullptr;
                    arm != nullptr && arm->gripper)
                    closing_.emplace(*arm);
                listPieces(handling != nullptr ? handling->robot.start : Row());
                beginMotion();
            }

            bool act(const Trajectory::Action &action, const Row &here, const Row & /*next*/) override
            {
                if (trace_)  // a geometric path has no task
                    perform({action.name, action.args}, trace_->apply(action), here);
                return false;
            }

            ArmTrace &trace() override
            {
                if (!trace_)
                    throw std::logic_error("a path has no task");
                return *trace_;
            }

            void perform(const symbolic::Atom &action, const ArmTrace::Bound &bound, const Row &here) override
            {
                if (margin_)
                    margin_->finish(bodiesAt(here, true));
                try
                {
                    doByTheRules(*scenario_, trace(), action, bound, here);
                }
                catch (const Fault &fault)
                {
                    throw Fault(action.toString() + " cannot happen: " + fault.what());
                }
                listPieces(here);
                beginMotion();
            }

            double clearance(const Row &state) override
            {
                const std::vector<Eigen::Isometry3d> frames = tree_->linkPoses(state.data());
                for (std::size_t body = 0; body < carriers_.size(); ++body)
                    gaps_.move(body, frames[carriers_[body]]);
                gaps_.forEachNear([this](std::size_t a, const Eigen::Isometry3d &poseA, std::size_t b,
                                         const Eigen::Isometry3d &poseB) { requireApart(a, poseA, b, poseB); });
                if (stroke_)
                    stroke_->check(state.data(), robotParts(partPoses(state)));
                if (margin_)
                    margin_->pass(bodiesAt(state, true));
                return 0.;
            }

            double travel(const Row &from, const Row &to) const override
            {
                return largestTravel(*tree_, from.data(), to.data());
            }

            void checkGoal(const Row &last) override
            {
                if (margin_)
                    margin_->finish(bodiesAt(last, true));
                if (trace_)
                    trace_->task.checkGoal();
            }

        private:
            struct Piece
            {
                const PlacedSolid *placed;
                const std::string *label;
            };

            /** An object that is attached to a link. */
            struct Load
            {
                std::size_t object;
                std::string name;
                Solid solid;
                std::size_t link;
                std::optional<std::size_t> mover;  ///< see moverOf()
                Eigen::Isometry3d pickedAt;        ///< where it was at the last action
                bool inGripper;                    ///< any other may press on the links that are rigid with it
            };

            std::string label(std::size_t part) const
            {
                return tree_->parts().size() == 1 ? "the robot"
                                                  : "link " + quote(tree_->links()[tree_->parts()[part].link].name);
            }

            /** With the fingers where they are. */
            std::vector<Eigen::Isometry3d> partPoses(const Row &state) const
            {
                std::vector<Eigen::Isometry3d> poses = tree_->partPoses(state.data());
                for (const auto &[part, shift] : fingerShifts_)
                    poses[part] = poses[part] * shift;
                return poses;
            }

            std::vector<MarginRule::Body> bodiesAt(const Row &state, bool onlyMoving) const override
            {
                std::vector<MarginRule::Body> bodies;
                const std::vector<Eigen::Isometry3d> poses = partPoses(state);
                for (std::size_t part = 0; part < poses.size(); ++part)
                    if (!onlyMoving || !tree_->parts()[part].levers.empty())
                        bodies.emplace_back(label(part), PlacedSolid{tree_->parts()[part].placed.solid, poses[part]});
                for (const Load &load : loads_)
                    bodies.emplace_back("the load " + quote(load.name), loadAt(load, state));
                return bodies;
            }

            std::vector<StrokeRule::RobotPart> robotParts(const std::vector<Eigen::Isometry3d> &poses) const
            {
                const std::optional<std::size_t> hand = trace_ ? moverOf(trace_->scene().handOf(0).link) : std::nullopt;
                std::vector<StrokeRule::RobotPart> parts;
                for (std::size_t i = 0; i < poses.size(); ++i)
                    parts.push_back({label(i),
                                     {tree_->parts()[i].placed.solid, poses[i]},
                                     moverOf(tree_->parts()[i].link) == hand});
                return parts;
            }

            /** Adds the fixtures' links that stand still. The others are the stroke's to test. */
            void listFixtures(const ArmTrace &trace, const Row &state)
            {
                const SolidWorld &world = trace.world();
                const std::optional<HandleHold> &handle = trace.handle();
                for (const SolidWorld::Thing &thing : world.things)
                    if (thing.link && !(handle && movesWithHandle(world, *handle, thing)))
                        solids_.push_back(thing.obstacle);
                stroke_.reset();
                if (handle)
                    stroke_.emplace(trace, state.data());
            }

            PlacedSolid loadAt(const Load &load, const Row &state) const
            {
                if (!trace_)
                    throw std::logic_error("a path has no loads");
                return trace_->objectAt(load.object, state.data()).placed;
            }

            /** The link whose joint is the last to move this one; none if it stands still. */
            std::optional<std::size_t> moverOf(std::optional<std::size_t> link) const
            {
                while (link && tree_->links()[*link].joint.type == KinematicTree::Joint::Type::Fixed)
                    link = tree_->links()[*link].parent;
                return link;
            }

            void beginMotion()
            {
                if (marginWidth_ > 0.)
                    margin_.emplace(
                        marginWidth_,
                        std::vector(solids_.begin(), solids_.begin() + static_cast<std::ptrdiff_t>(obstacleCount_)));
            }

            /** With the objects where they rest while the robot is at `state`. */
            void listPieces(const Row &state) override
            {
                solids_.resize(fixedCount_);
                if (trace_)
                    listFixtures(*trace_, state);
                obstacleCount_ = solids_.size();
                loads_.clear();
                const std::vector<NamedSolid> objects =
                    trace_ ? trace_->objectsAt(state.data()) : std::vector<NamedSolid>();
                for (std::size_t i = 0; trace_ && i < objects.size(); ++i)
                    if (const std::optional<LinkId> &parent = trace_->parentOf(i); parent && parent->robot == 0)
                        loads_.push_back({i, objects[i].name, objects[i].placed.solid, parent->link,
                                          moverOf(parent->link), objects[i].placed.pose, i == trace_->held()});
                    else if (!parent)
                        solids_.push_back({{objects[i].placed}, "object " + quote(objects[i].name)});
                fingerShifts_ =
                    trace_ && closing_ ? fingerShiftsAt(*trace_, *closing_, state.data()) : decltype(fingerShifts_)();
                pieces_.clear();
                for (const SolidObstacle &obstacle : solids_)
                    for (const PlacedSolid &placed : obstacle.pieces)
                        pieces_.push_back({&placed, &obstacle.label});
                listBodies(state);
            }

            // To `gaps_`, the parts are numbered first, then the loads, and then the pieces. Its first bodies are the
            // links that have parts, and then the loads.

            void listBodies(const Row &state)
            {
                gaps_ = {};
                carriers_.clear();
                const std::vector<KinematicTree::Part> &parts = tree_->parts();
                std::vector<std::vector<LinkGaps::Member>> links;
                std::vector<std::pair<std::size_t, std::size_t>> places;  // of each part: its body, and its index there
                for (std::size_t part = 0; part < parts.size(); ++part)
                {
                    if (carriers_.empty() || carriers_.back() != parts[part].link)
                    {
                        carriers_.push_back(parts[part].link);
                        links.emplace_back();
                    }
                    places.emplace_back(links.size() - 1, links.back().size());
                    links.back().push_back({parts[part].placed, part});
                    if (const auto shift = fingerShifts_.find(part); shift != fingerShifts_.end())
                        links.back().back().placed.pose = parts[part].placed.pose * shift->second;
                }
                for (const std::vector<LinkGaps::Member> &members : links)
                    gaps_.addBody(members);
                const std::vector<Eigen::Isometry3d> frames =
                    loads_.empty() ? std::vector<Eigen::Isometry3d>() : tree_->linkPoses(state.data());
                for (std::size_t i = 0; i < loads_.size(); ++i)
                {
                    const PlacedSolid placed = loadAt(loads_[i], state);
                    carriers_.push_back(loads_[i].link);
                    gaps_.addBody({{{placed.solid, frames[loads_[i].link].inverse() * placed.pose}, parts.size() + i}});
                }
                watchPieces();
                watchRobot(places, links.size());
            }

            void watchPieces()
            {
                const std::size_t firstNumber = tree_->parts().size() + loads_.size(),
                                  firstLoad = carriers_.size() - loads_.size();
                for (std::size_t first = 0; first < pieces_.size(); first += PIECES_IN_BODY)
                {
                    std::vector<LinkGaps::Member> members;
                    for (std::size_t i = first; i < std::min(first + PIECES_IN_BODY, pieces_.size()); ++i)
                        members.push_back({*pieces_[i].placed, firstNumber + i});
                    const std::size_t still = gaps_.addBody(std::move(members));
                    for (std::size_t body = 0; body < carriers_.size(); ++body)
                        if (body >= firstLoad || moverOf(carriers_[body]))
                            gaps_.watch(body, still);
                }
            }

            void watchRobot(const std::vector<std::pair<std::size_t, std::size_t>> &places, std::size_t firstLoad)
            {
                std::map<KinematicTree::Pair, std::vector<KinematicTree::Pair>> pairs;  // by the pair of bodies
                for (const auto &[a, b] : tree_->selfPairs())
                    pairs[{places[a].first, places[b].first}].emplace_back(places[a].second, places[b].second);
                for (std::size_t i = 0; i < loads_.size(); ++i)
                {
                    const Load &load = loads_[i];
                    for (std::size_t part = 0; part < places.size(); ++part)
                        if (load.inGripper ? fingerShifts_.count(part) == 0
                                           : moverOf(tree_->parts()[part].link) != load.mover)
                            pairs[{places[part].first, firstLoad + i}].emplace_back(places[part].second, 0);
                    for (std::size_t k = 0; k < i; ++k)
                        if (load.mover != loads_[k].mover)
                            pairs[{firstLoad + i, firstLoad + k}].emplace_back(0, 0);
                }
                for (auto &[bodies, members] : pairs)
                    gaps_.watch(bodies.first, bodies.second, std::move(members));
            }

            const Solid &solidNumbered(std::size_t number) const
            {
                const std::size_t parts = tree_->parts().size();
                if (number < parts)
                    return tree_->parts()[number].placed.solid;
                return number < parts + loads_.size() ? loads_[number - parts].solid
                                                      : pieces_[number - parts - loads_.size()].placed->solid;
            }

            void requireApart(std::size_t a, const Eigen::Isometry3d &poseA, std::size_t b,
                              const Eigen::Isometry3d &poseB) const
            {
                if (!solidNumbered(a).collides(poseA, solidNumbered(b), poseB))
                    return;
                const std::size_t firstLoad = tree_->parts().size(), firstPiece = firstLoad + loads_.size();
                const std::string own = a < firstLoad ? label(a) : "the load " + quote(loads_[a - firstLoad].name);
                if (b < firstLoad)
                    throw ContactFault(own + " touches " + label(b));
                if (b < firstPiece)
                    throw ContactFault(own + (a < firstLoad ? " touches its load " : " touches the load ") +
                                       quote(loads_[b - firstLoad].name));
                const Piece &piece = pieces_[b - firstPiece];
                if (a < firstLoad ||
                    !onlyPresses({solidNumbered(a), poseA}, loads_[a - firstLoad].pickedAt, *piece.placed))
                    throw ContactFault(own + " touches " + *piece.label);
            }

            /** Whether the load only presses on what it rests on, or on what it was touching where it was grasped. */
            static bool onlyPresses(const PlacedSolid &load, const Eigen::Isometry3d &pickedAt,
                                    const PlacedSolid &other)
            {
                const auto clearsBy = [&](const Eigen::Vector3d &shift)
                { return !load.solid.collides(Eigen::Translation3d(shift) * load.pose, other.solid, other.pose); };
                if (clearsBy(1.05 * CONTACT_SLACK * Eigen::Vector3d::UnitZ()))
                    return true;
                // A tilted object may begin with a corner deeper than that, and has to be lifted out.
                if (load.pose.translation().z() > pickedAt.translation().z() - SINKING_ERROR &&
                    load.solid.collides(pickedAt, other.solid, other.pose) &&
                    clearsBy(DEEPEST_CORNER * Eigen::Vector3d::UnitZ()))
                    return true;
                for (int side = 0; side < 6 && load.solid.distance(pickedAt, other.solid, other.pose) <= CONTACT_SLACK;
                     ++side)
                    if (clearsBy((side < 3 ? CONTACT_SLACK : -CONTACT_SLACK) * load.pose.linear().col(side % 3)))
                        return true;
                return false;
            }

            KinematicTreePtr tree_;
            std::vector<SolidObstacle> solids_;  ///< the fixed ones, the fixtures' links, and then the objects at rest
            std::size_t fixedCount_, obstacleCount_{0};
            const Scenario *scenario_;
            double marginWidth_;
            std::optional<ArmTrace> trace_;
            std::optional<StrokeRule> stroke_;
            std::optional<ClosingRules> closing_;
            std::map<std::size_t, Eigen::Isometry3d> fingerShifts_;  ///< by part
            std::optional<MarginRule> margin_;
            std::vector<Piece> pieces_;
            LinkGaps gaps_;
            std::vector<std::size_t> carriers_;  ///< the link of each of its bodies that is on the robot
            std::vector<Load> loads_;
        };
    }  // namespace

    double largestTravel(const KinematicTree &tree, const double *from, const double *to)
    {
        double largest = 0.;
        for (const KinematicTree::Part &part : tree.parts())
        {
            double sum = 0.;
            for (const KinematicTree::Part::Lever &lever : part.levers)
            {
                const KinematicTree::Joint &joint = tree.links()[lever.link].joint;
                const std::size_t k = joint.variable;
                sum += lever.length * std::abs(joint.multiplier * tree.change(k, from[k], to[k]));
            }
            largest = std::max(largest, sum);
        }
        return largest;
    }

    std::unique_ptr<ReplayWorld> linkWorld(const Scenario &scenario, const ReplayRules &rules)
    {
        return armReplayWorld(scenario, rules);
    }

    std::unique_ptr<ArmReplayWorld> armReplayWorld(const Scenario &scenario, const ReplayRules &rules)
    {
        const Arm &arm = scenario.spatial->arm;
        SolidWorld fixed = scenario.spatial->standsIn ? SolidWorld() : *scenario.solids;
        for (SolidWorld::Thing &thing : fixed.things)
            if (thing.link)
                thing.probability = 0.;
        return std::make_unique<LinkWorld>(arm.tree, fixed.presentObstacles(), &scenario,
                                           rules.keepsMargin ? arm.margin : 0.);
    }

    std::unique_ptr<ReplayWorld> linkWorld(RoadmapWorld world)
    {
        return std::make_unique<LinkWorld>(world.robot, std::move(world.certain), nullptr);
    }
}  // namespace ompl_tamp::detail
