#include <ompl_tamp/planners/arm/detail/PathSearch.h>

#include <ompl_tamp/core/detail/RrtConnect.h>
#include <ompl_tamp/planners/arm/detail/Deflection.h>
#include <ompl_tamp/planners/arm/detail/PathShortener.h>
#include <ompl_tamp/planners/arm/detail/TaskSpaceGuide.h>
#include <ompl_tamp/robots/detail/JointScan.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The range of a tree's steps, as about how far they move the robot in metres. */
        constexpr double LONGEST_BASE_STEP = 3., SHORTEST_STEP = 0.15, SHORTEST_SLIDING_STEP = 0.4;

        /** Uniform targets give shorter paths, so they are all that the trees get at first. */
        constexpr std::size_t UNIFORM_TARGETS = 250, UNIFORM_SLIDING_TARGETS = 40;

        /** The share of targets that move idle joints too, in case they must. */
        constexpr double ALL_JOINTS_SHARE = 0.1;

        /** Asking whether to stop costs as much as a short step. */
        constexpr std::size_t SAMPLES_PER_POLL = 16;

        /** A base is mostly aimed within this many metres of the box round its start and its goal, and by that many
           more for each vertex of the tree. In a large hall, hardly any uniform target would be near a door on its way.
         */
        constexpr double BASE_WINDOW = 5., BASE_WINDOW_GROWTH = 0.05;

        /** A projected or deflected step that comes nearer to its target by less than this share of its length is
         * stuck. */
        constexpr double LEAST_PROGRESS = 0.1;

        /** Under constraints, this share of the targets is drawn for the tool and not for the joints. */
        constexpr double GUIDED_SHARE = 0.9;

        /** This share of the steps is given up if the straight motion is blocked, which is far quicker than projecting
           it. The others keep open a way that only the projection is free on. */
        constexpr double QUICK_REFUSAL_SHARE = 0.9;

        /** After so many edges have been found blocked, the obstacles are too thin for that, and each is proved at
         * once. */
        constexpr int MOST_LAZY_CUTS = 4;

        /** Five contacts are about as many as an arm can slide along at once. */
        constexpr int MOST_SLIDES = 5;

        /** For a joint that moves next to nothing. */
        constexpr double LEAST_STIFFNESS = 0.05;

        /** The spacing of the states at which a tree's edge is tested, as about how far the robot moves. */
        constexpr double TREE_SPACING = 0.1;
    }  // namespace

    /** Joint space, for a ConnectTree. */
    class JointSpace
    {
    public:
        using Point = Joints;

        /** If `inward`, the robot moves towards the root. `cuts` counts the edges that were found blocked. */
        JointSpace(const Edges &edges, bool inward, const int &cuts)
          : edges_(edges)
          , context_(edges.context)
          , inward_(inward)
          , cuts_(cuts)
          , scan_(*context_.model.arm.tree, context_.weights.data())
          // Weights alone would make the wrist swing widely, and a slow joint take up the time.
          , deflection_(context_.weights.cwiseProduct(edges.slowness()).cwiseSqrt().cwiseMax(LEAST_STIFFNESS))
          , gradient_(context_.home.size())
        {
        }

        void index(const Joints &joints)
        {
            scan_.add(joints.data());
        }

        void forget(std::size_t vertex)
        {
            scan_.forget(vertex);
        }

        std::size_t nearest(const Joints &target)
        {
            return scan_.nearest(target.data());
        }

        Growth step(const Joints &from, const Joints &target, double length, Joints &next)
        {
            change_ = edges_.change(from, target);
            const Growth growth = edges_.areStraight() ? slide(from, target, length) : steer(from, target, length);
            if (growth >= Growth::Advanced)
                next = next_;
            return growth;
        }

    private:
        /** Cuts `change_` to `length`, and sets `next_` to its end. Returns whether that is the target. */
        bool aim(const Joints &from, const Joints &target, double length)
        {
            const double share = length / change_.cwiseProduct(context_.weights).norm();
            if (share >= 1.)
            {
                next_ = target;
                return true;
            }
            change_ *= share;
            next_ = from + change_;
            return false;
        }

        /** A step that is blocked slides along what blocks it, as long as that leads towards the target. In a
           narrow passage, that takes a tenth of the targets that straight steps do. */
        Growth slide(const Joints &from, const Joints &target, double length)
        {
            const double distance = deflection_.lengthOf(change_);
            const bool arrives = aim(from, target, length);
            const double farthest = distance - LEAST_PROGRESS * deflection_.lengthOf(change_);
            deflection_.clear();
            for (int slides = 0; slides <= MOST_SLIDES; ++slides)
            {
                if (passes(from, next_))
                    return arrives && slides == 0 ? Growth::Reached : Growth::Advanced;
                if (gradient_.isZero())
                    break;
                if (!deflection_.add(gradient_, change_))
                    change_ /= 2.;
                deflection_.apply(change_);
                next_ = (from + change_).cwiseMax(context_.lower).cwiseMin(context_.upper);
                if (deflection_.lengthOf(edges_.change(next_, target)) > farthest)
                    break;
            }
            return Growth::Blocked;
        }

        /** For a differential base, or under constraints. */
        Growth steer(const Joints &from, const Joints &target, double length)
        {
            // A differential base that stops short faces along its way, whatever the target's heading.
            const bool drives = context_.model.arm.base == Arm::Base::Differential && travels(change_);
            if (drives)
                change_[2] = 0.;
            const double share = std::min(1., length / change_.cwiseProduct(context_.weights).norm());
            bool arrives = aim(from, target, length);
            if (!arrives && drives)
                next_[2] = (inward_ ? edges_.cornersTo(target, from) : edges_.cornersTo(from, target))[0][2];
            const Joints &first = inward_ ? next_ : from, &last = inward_ ? from : next_;
            if (!edges_.constraints.restrictPath())
                return growthOf(passes(first, last), arrives);

            if (!drives && context_.random.chance(QUICK_REFUSAL_SHARE) && !edges_.checker.isFree(from, change_))
                return Growth::Blocked;
            arrives = arrives && edges_.constraints.holdAt(next_);
            const auto distanceFrom = [&](const Joints &joints)
            { return edges_.change(joints, target).cwiseProduct(context_.weights).norm(); };
            if (!arrives &&
                (!edges_.project(next_) || distanceFrom(next_) > (1. - LEAST_PROGRESS * share) * distanceFrom(from)))
                return Growth::Refused;
            return growthOf((arrives || edges_.checker.isFree(next_)) && edges_.isFree(first, last), arrives);
        }

        bool passes(const Joints &from, const Joints &to)
        {
            return edges_.seemsFree(from, to, TREE_SPACING, &gradient_) &&
                   (cuts_ < MOST_LAZY_CUTS || edges_.isFree(from, to, &gradient_));
        }

        static Growth growthOf(bool isFree, bool arrives)
        {
            if (!isFree)
                return Growth::Blocked;
            return arrives ? Growth::Reached : Growth::Advanced;
        }

        const Edges &edges_;
        const Context &context_;
        bool inward_;
        const int &cuts_;
        JointScan scan_;
        Deflection deflection_;
        Joints change_, next_, gradient_;
    };

    using Tree = ConnectTree<JointSpace>;

    static Tree plant(const Edges &edges, const Path &seeds, bool inward, const int &cuts)
    {
        const double range = edges.context.settings.range,
                     shortest = std::min(range, edges.areStraight() ? SHORTEST_SLIDING_STEP : SHORTEST_STEP);
        Tree tree(JointSpace(edges, inward, cuts), {shortest, edges.context.drives() ? LONGEST_BASE_STEP : range});
        for (const Joints &seed : seeds)
            tree.add(seed, std::max<std::size_t>(tree.size(), 1) - 1, range);
        return tree;
    }

    class PathSearch::Trees
    {
    public:
        Trees(const Context &context, const CollisionChecker &checker, const Constraints &constraints,
              const Path &starts, const Path &goals)
          : context_(context)
          , edges_(context, checker, constraints)
          , forward_(plant(edges_, starts, false, cuts_))
          , backward_(plant(edges_, goals, true, cuts_))
          , idle_(idleJoints(*context.model.arm.tree, context.weights.data(), starts[0].data(), goals[0].data()))
          , lastSeed_(goals.back())
          , target_(lastSeed_)
        {
            if (constraints.guide() != nullptr && !context.drives())
            {
                forwardGuide_.emplace(context, constraints, starts[0], goals[0]);
                backwardGuide_.emplace(*forwardGuide_);
            }
        }

        std::optional<Path> connect(double clearance, std::size_t samples)
        {
            edges_.checker.clearance = clearance;
            const std::size_t last = drawn_ + samples;
            const auto drawUntilLast = [&](std::size_t, const Tree &growing)
            { return drawn_ < last ? &draw(growing) : nullptr; };
            bool met = forward_.connect(lastSeed_) && backward_.connect(lastSeed_);
            while (std::exchange(met, false) || growTogether(forward_, backward_, drawUntilLast))
            {
                Path path = joinedPath(forward_, backward_);
                if (const std::optional<std::size_t> blocked = shortenAndProve(edges_, path))
                    cutEdge(*blocked);
                else
                    return edges_.projected(withCorners(path));
            }
            return std::nullopt;
        }

    private:
        /** Of the joined path. */
        void cutEdge(std::size_t edge)
        {
            ++cuts_;
            const std::vector<std::size_t> toStart = forward_.branch(), toGoal = backward_.branch();
            if (const std::size_t forwardEdges = toStart.size() - 1; edge < forwardEdges)
                forward_.cut(toStart[forwardEdges - 1 - edge]);
            else
                backward_.cut(toGoal[edge - forwardEdges]);
        }

        Path withCorners(const Path &waypoints) const
        {
            Path path{waypoints[0]};
            for (std::size_t i = 1; i < waypoints.size(); ++i)
                for (Joints &corner : edges_.cornersTo(waypoints[i - 1], waypoints[i]))
                {
                    // A differential base turns from one drive to the next directly, whatever the waypoint's heading.
                    if (const std::size_t size = path.size(); context_.model.arm.base == Arm::Base::Differential &&
                                                              size > 1 && !travels(corner - path[size - 2]) &&
                                                              !travels(corner - path.back()) &&
                                                              edges_.isFree(path[size - 2], corner))
                        path.pop_back();
                    path.push_back(std::move(corner));
                }
            return path;
        }

        const Joints &draw(const Tree &growing)
        {
            if (drawn_++ % SAMPLES_PER_POLL == 0)
                context_.poll();
            if (std::optional<TaskSpaceGuide> &guide = &growing == &forward_ ? forwardGuide_ : backwardGuide_;
                guide && context_.random.chance(GUIDED_SHARE))
            {
                while (guide->size() < growing.size())
                    guide->add(growing[guide->size()]);
                return target_ = guide->draw();
            }
            sample(growing, target_);
            const std::size_t uniform = edges_.areStraight() ? UNIFORM_SLIDING_TARGETS : UNIFORM_TARGETS;
            if (drawn_ > uniform && context_.random.chance(STRETCHED_SHARE))
            {
                const auto vertex = [&](std::size_t k) { return growing[k].data(); };
                stretch(*context_.model.arm.tree, growing.size(), vertex, context_.random, target_.data());
                target_ = target_.cwiseMax(context_.lower).cwiseMin(context_.upper);
            }
            return target_;
        }

        void sample(const Tree &tree, Joints &target) const;

        const Context &context_;
        Edges edges_;
        int cuts_{0};
        Tree forward_, backward_;
        std::vector<std::size_t> idle_;
        std::optional<TaskSpaceGuide> forwardGuide_, backwardGuide_;
        Joints lastSeed_, target_;
        std::size_t drawn_{0};
    };

    void PathSearch::Trees::sample(const Tree &tree, Joints &target) const
    {
        const Joints &start = forward_[0], &goal = backward_[0];
        Random &random = context_.random;
        const bool everything = random.chance(ALL_JOINTS_SHARE);
        for (Eigen::Index i = 0; i < target.size(); ++i)
            if (!everything && std::binary_search(idle_.begin(), idle_.end(), static_cast<std::size_t>(i)))
                target[i] = start[i];
            else if (std::isinf(context_.lower[i]))
                target[i] = random.uniform(-M_PI, M_PI);
            else
            {
                // One turn round the ends has every angle, and more would only wind the joint up.
                const bool isNarrowed =
                    !everything && (i >= 3 || !context_.drives()) && context_.upper[i] - context_.lower[i] > 2. * M_PI;
                const double middle = (start[i] + goal[i]) / 2.,
                             reach = isNarrowed ? std::max(M_PI, std::abs(goal[i] - start[i])) : UNLIMITED;
                target[i] = random.uniform(std::max(context_.lower[i], middle - reach),
                                           std::min(context_.upper[i], middle + reach));
            }
        if (!context_.drives() || everything)
            return;

        const double window = BASE_WINDOW + BASE_WINDOW_GROWTH * static_cast<double>(tree.size());
        for (Eigen::Index i = 0; i < 2; ++i)
            if (const double low = std::min(start[i], goal[i]) - window, high = std::max(start[i], goal[i]) + window;
                target[i] < low || target[i] > high)
                target[i] = random.uniform(std::max(low, context_.lower[i]), std::min(high, context_.upper[i]));

        // A mobile manipulator mostly drives with its arm as at the start, or moves its arm while it stands.
        const Eigen::Index arm = target.size() - 3;
        const Joints &vertex = tree[random.index(tree.size())];
        enum class Move
        {
            ArmAlone,
            BaseAlone,
            Straight,
            Tucked
        };
        constexpr std::array standing{Move::ArmAlone, Move::Straight};
        constexpr std::array travelling{Move::ArmAlone, Move::BaseAlone, Move::Straight,
                                        Move::Tucked,   Move::Tucked,    Move::Tucked};
        switch (start.head<3>() == goal.head<3>() ? standing[random.index(standing.size())]
                                                  : travelling[random.index(travelling.size())])
        {
            case Move::ArmAlone:
                target.head<3>() = (random.chance(0.5) ? start : goal).head<3>();
                break;
            case Move::BaseAlone:
                target.tail(arm) = vertex.tail(arm);
                break;
            case Move::Straight:
                target = vertex;
                target.head<2>() += random.uniform(-Edges::LONGEST_REVERSE, Edges::LONGEST_REVERSE) *
                                    Eigen::Vector2d(std::cos(vertex[2]), std::sin(vertex[2]));
                target = target.cwiseMax(context_.lower).cwiseMin(context_.upper);
                break;
            case Move::Tucked:
                target.tail(arm) = context_.home.tail(arm);
        }
    }

    PathSearch::PathSearch(const Context &context, const CollisionChecker &checker, const Constraints &constraints,
                           const Path &starts, const Path &goals)
      : trees_(std::make_unique<Trees>(context, checker, constraints, starts, goals))
    {
    }

    PathSearch::~PathSearch() = default;

    std::optional<Path> PathSearch::connect(double clearance, std::size_t samples)
    {
        return trees_->connect(clearance, samples);
    }
}  // namespace ompl_tamp::detail::arm
