#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/detail/ZoneIndex.h>
#include <ompl_tamp/robots/detail/ArcPath.h>
#include <ompl_tamp/symbolic/Plan.h>
#include <ompl_tamp/task/Abstraction.h>
#include <ompl_tamp/task/detail/TravelModel.h>

#include <memory>
#include <string>

/** What guidance and steering see of a problem: the plane, for as long as the robot only drives. */
namespace ompl_tamp::detail
{
    /** The poses at which a leg of driving may end. */
    class Target
    {
    public:
        virtual ~Target() = default;

        /** Somewhere to head for: the most promising place, or with `vary` a random one. */
        virtual Aim aim(Random &random, bool vary) const = 0;

        /** Not positive if `pose` is far enough inside the target to allow for tracking errors; otherwise a lower bound
            on how far a point of the robot must move. UNLIMITED if only an aim itself is known to be inside. */
        virtual double shortfall(const Pose2 &pose) const = 0;

        /** Whether the next leg is likely to go well from `pose`. */
        virtual bool isConvenient(const Pose2 & /*pose*/) const
        {
            return true;
        }

        /** The distance to a set that holds every position of the target, and the box around that set. */
        virtual double distance(Vec2 position) const = 0;
        virtual Box2 bounds() const = 0;

        /** What the robot reaches for from `position`; a wall in between makes the position useless. */
        virtual Vec2 focus(Vec2 position) const
        {
            return position;
        }

        bool complete{true};           ///< false if that set is only a sample of the target
        double maxMargin{UNLIMITED};   ///< the most clearance that the robot can keep on its way in
        int object{-1};                ///< the object that it is meant to come close to
        std::vector<int> occupants{};  ///< objects that lie where another is to be put
    };

    /** Something that keeps the robot from a target, in terms that the symbolic layer can use. */
    struct Obstruction
    {
        static constexpr const char *WALLS = "fixed obstacles";

        std::string what;

        /** It is in the way while these facts keep their values; for ever if there are none. */
        std::vector<symbolic::FactId> whileTrue{}, whileFalse{};

        /** If given: the beginnings of plans that would take it away, though the facts may not show that. */
        std::function<std::vector<symbolic::Plan>()> remedies{};

        /** No motion at all can get past it. Otherwise this is a guess. */
        bool proven{false};
    };

    /** The actions that follow one, and the robot's state, by which the pose for that action is chosen. */
    struct Lookahead
    {
        const symbolic::ActionId *begin, *end;  ///< the rest of the plan
        unsigned attempt;                       ///< how often the action has been tried, or done to no avail
        Pose2 robot;
        bool reverses;
        double turnRadius;
        Random &random;
    };

    class Workspace
    {
    public:
        virtual ~Workspace() = default;

        /** The abstraction's own at `state`; null if it has none. */
        static std::shared_ptr<const Workspace> of(const Abstraction &abstraction, const ompl::base::State *state)
        {
            return abstraction.workspace(state);
        }

        /** Where the abstraction's actions happen, as seen from `state`; null if it does not know. */
        static std::shared_ptr<const TravelModel> travelModelOf(const Abstraction &abstraction,
                                                                const ompl::base::State *state)
        {
            return abstraction.travelModel(state);
        }

        /** What the robot overlaps at `state`, if the abstraction can tell. */
        static std::optional<std::string> contactIn(const Abstraction &abstraction, const ompl::base::State *state)
        {
            return abstraction.describeContact(state);
        }

        /** Negative if the robot at `pose` is within `margin` of anything; otherwise how far any of its points may
                    move before the next check. */
        virtual double freeTravel(const Pose2 &pose, double margin) const = 0;

        /** About how far the robot at `pose` is from the nearest thing. */
        virtual double room(const Pose2 &pose) const = 0;

        /** The weight of a cell for CostToGo. */
        virtual double weight(Vec2 center) const = 0;

        /** Whether no wall stands between two nearby points. */
        virtual bool inSight(Vec2 /*a*/, Vec2 /*b*/) const
        {
            return true;
        }

        /** Where `action` can happen; null if this workspace does not know. */
        virtual std::unique_ptr<Target> target(symbolic::ActionId /*action*/, const Lookahead & /*lookahead*/) const
        {
            return nullptr;
        }

        /** `action`, and the others that an obstruction of its target would also stop. */
        virtual std::vector<symbolic::ActionId> sharingTarget(symbolic::ActionId action) const
        {
            return {action};
        }

        /** What rules out `action` wherever the robot goes, such as full hands. */
        virtual std::optional<Obstruction> prevents(symbolic::ActionId /*action*/) const
        {
            return std::nullopt;
        }

        /** What cuts `target` off from `position`. `inflation` is how wide the robot is taken to be, from 0 for the
           largest disk inside it to 1 for a disk around all of it. Throws Stopped. */
        virtual std::vector<Obstruction> diagnose(Vec2 /*position*/, const Target & /*target*/, double /*inflation*/,
                                                  const StopCondition & /*stop*/) const
        {
            return {};
        }

        Box2 bounds;
        double cell{0.};    ///< a grid of this side resolves the gaps that the robot can pass
        double lever{0.};   ///< the farthest that a point of the robot or its load is from its centre
        double margin{0.};  ///< a comfortable clearance

        const ZoneIndex *zones{nullptr};  ///< null if there are none
    };
}  // namespace ompl_tamp::detail
