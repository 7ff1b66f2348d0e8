#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <map>
#include <memory>
#include <string>

namespace ompl::control
{
    class SpaceInformation;
}

namespace ompl_tamp
{
    /** \brief Some neighbouring values of a robot's state that are measured together, such as a velocity. */
    struct StatePart
    {
        /** \brief How its values are bounded, compared and interpolated. */
        enum class Kind
        {
            Position,  ///< in the world, which bounds it. It comes first, and has 2 or 3 values
            Angle,     ///< one value, which wraps
            Rotation,  ///< a unit quaternion x, y, z, w
            Real
        };

        /** \brief The robot's place in the plane or in space, with \e size 2 or 3. */
        static StatePart position(unsigned size)
        {
            return {"position", Kind::Position, size};
        }

        /** \brief An angle, which stays within \e limit of zero. */
        static StatePart angle(std::string name, double weight = 0.5, double limit = UNLIMITED)
        {
            return {std::move(name), Kind::Angle, 1, weight, -limit, limit};
        }

        /** \brief An attitude in space. */
        static StatePart rotation(double weight = 0.5)
        {
            return {"attitude", Kind::Rotation, 4, weight};
        }

        /** \brief \e size values, each within \e limit of zero. */
        static StatePart real(std::string name, unsigned size, double weight, double limit)
        {
            return {std::move(name), Kind::Real, size, weight, -limit, limit};
        }

        std::string name;        ///< as messages refer to it
        Kind kind{Kind::Real};   ///< what its values mean
        unsigned size{1};        ///< how many values it has
        double weight{1.};       ///< in the distance between two states
        double low{-UNLIMITED};  ///< the least of each value; a Real needs one
        double high{UNLIMITED};  ///< the greatest; likewise
    };

    /** \brief All that the planners, the replay and the report know of a robot: its spaces and limits, its equations of
        motion, and where its bodies are. Derive from it and write rate(). It never changes, and threads share it. */
    class RobotModel
    {
    public:
        /** \brief The bounds of one value of a control. */
        struct ControlRange
        {
            double low;   ///< the least
            double high;  ///< the greatest
        };

        /** \brief What a model states once, beside its equations. */
        struct Description
        {
            std::vector<StatePart> state;        ///< in the order of a state's values
            std::vector<ControlRange> controls;  ///< one for each value of a control

            /** \brief Each in its own frame. A robot with a position in space has one circle, for the sphere that holds
             * it. */
            std::vector<Shape> bodies;

            double step{0.1};  ///< for which a control is held, in seconds

            /** \brief Of the Runge-Kutta integrator. 0 makes the model discrete: one Euler step for each \e step. */
            double integrationStep{0.025};
        };

        /** \brief Throws std::invalid_argument if \e description does not make sense. */
        explicit RobotModel(Description description);
        virtual ~RobotModel() = default;

        /** \brief The equations of motion: sets \e rate to the derivative of each value of \e state. */
        virtual void rate(const double *state, const double *control, double *rate) const = 0;

        /** \brief Holds \e control for \e duration, and changes \e state in place. */
        virtual void propagate(double *state, const double *control, double duration) const;

        /** \brief Optional, for a discrete model without a Rotation: the derivatives of rate(), row by row, with a
           column for each state value and then each control. They come filled with zeros. If it returns false,
            trajectory optimization takes finite differences. */
        virtual bool differentiate(const double *state, const double *control, double *jacobian) const;

        /** \brief Where a planar body is. By default, at the position and turned by the angle that follows it. */
        virtual Pose2 bodyPose(const double *state, std::size_t body) const;

        /** \brief How far \e state is from breaking a limit that is not a bound on one value, such as a hitch's.
            Negative if it does. */
        virtual double slack(const double *state) const;

        /** \brief Optional: spaces with the same states and controls whose propagator is a Vehicle. With them, the
           robot is steered by hybrid A*, carries objects, and suits GPRM and GRRT. */
        virtual std::shared_ptr<ompl::control::SpaceInformation> makeVehicle(const Box2 &area) const;

        /** \brief What it was made with. */
        const Description &description() const
        {
            return description_;
        }

        /** \brief The number of values in a state. */
        std::size_t stateSize() const
        {
            return stateSize_;
        }

        /** \brief 2 or 3; 0 for a robot that is fixed to the plane's origin. */
        unsigned positionSize() const;

        /** \brief The weighted sum of the parts' distances: Euclidean, the shorter arc, or half the angle of a
           rotation. It leaves out the values from \e count on. */
        double distance(const double *a, const double *b, std::size_t count = SIZE_MAX) const;

        /** \brief The state a share of the way from \e from to \e to, the short way round. */
        void interpolate(const double *from, const double *to, double share, double *state) const;

        /** \brief Wraps the angles, and scales the quaternions to unit length. */
        void normalize(double *state) const;

    private:
        Description description_;
        std::size_t stateSize_{0};
        std::vector<std::size_t> angles_, rotations_;
    };

    /** \brief A model that spaces and threads share. */
    using RobotModelPtr = std::shared_ptr<const RobotModel>;

    /** \brief The spaces and propagator of \e model, which lack only a validity checker. States are real vectors, whose
        position lies between \e low and \e high. Throws std::invalid_argument if those do not fit. */
    std::shared_ptr<ompl::control::SpaceInformation> makeRobot(const RobotModelPtr &model,
                                                               const std::vector<double> &low,
                                                               const std::vector<double> &high);
}  // namespace ompl_tamp
