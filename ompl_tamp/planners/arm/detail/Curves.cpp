#include <ompl_tamp/planners/arm/detail/Curves.h>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The rows of a change in odometric coordinates. The row of y is zero, and the arm's follow. */
        constexpr Eigen::Index DISTANCE = 0, HEADING = 2;

        /** A constant acceleration in x and y only approximates a curve. It slides no faster than this, in m/s. */
        constexpr double SLIP = 0.004;
        /** Pieces are cut by an estimate of that. A run is slowed only if it really slides this much. */
        constexpr double MOST_SLIP = 1.5 * SLIP;

        /** The shares of the limit on acceleration for changing speed and for going round an arc, which are square to
            each other; and the share of the other limits that is used, which leaves room for the shooting. */
        constexpr double TANGENTIAL_SHARE = 0.85, CENTRIPETAL_SHARE = 0.5, USED_SHARE = 0.98;

        /** An arc takes no more than this share of the drive at either side. */
        constexpr double ARC_SHARE = 0.4;

        /** In metres. Far under any gap that a motion keeps. */
        constexpr double MOST_MISS = 1e-9;
        constexpr int MOST_SHOTS = 12, MOST_SCHEDULES = 6;

        class CurvedRun
        {
        public:
            CurvedRun(const Context &context, const std::vector<Knot> &knots, const RateLimits &limits)
              : context_(context)
              , knots_(knots)
              , planned_(changesAlong(knots))
              , count_(static_cast<int>(planned_.cols()))
              , speed_(limits.speed)
              , acceleration_(limits.acceleration)
            {
                speed_[DISTANCE] = speed_.head<2>().minCoeff();
                acceleration_[DISTANCE] = TANGENTIAL_SHARE * acceleration_.head<2>().minCoeff();
                speed_.head<3>() *= USED_SHARE;
                acceleration_[HEADING] *= USED_SHARE;
            }

            Run time(const BlendTest &isFree)
            {
                Run run{{odometricChanges(), knots_, speed_, acceleration_, context_.step}};
                for (int round = 0; round < MOST_SCHEDULES; ++round)
                {
                    cutIntoPieces(run.schedule);
                    if (!shoot(run.schedule))
                        break;
                    const double excess = writeRamps(run);
                    if (excess <= 1.)
                    {
                        run.blocked = findBlocked(run, isFree);
                        return run;
                    }
                    // The first excess is mostly due to the first shooting, and a fresh schedule allows for that.
                    const double slowing = round == 0 ? 1. : USED_SHARE / excess;
                    speed_.head<3>() *= slowing;
                    acceleration_.head<3>() *= slowing * slowing;
                    run.schedule = Schedule(run.schedule.changes, knots_, speed_, acceleration_, context_.step);
                }
                for (int i = 1; i < count_; ++i)
                    if ((drives(i - 1) || drives(i)) && isLooser(i, run.blocked))
                        run.blocked = i;
                return run;
            }

        private:
            /** Some steps of the blend at a knot, or of the cruise after it. */
            struct Piece
            {
                int knot, steps;
                bool cruises;
                double share;  ///< of the blend that is done at its end
            };

            /** The base at the end of a piece. */
            struct Track
            {
                Eigen::Vector2d position, velocity;
            };

            bool drives(int segment) const
            {
                return segment >= 0 && segment < count_ && travels(planned_.col(segment));
            }

            bool turns(int segment) const
            {
                return segment >= 0 && segment < count_ && turnsOnTheSpot(planned_.col(segment));
            }

            Eigen::MatrixXd odometricChanges() const
            {
                Eigen::MatrixXd changes = planned_;
                for (int i = 0; i < count_; ++i)
                {
                    const Vec2 ahead = Vec2::unit(knots_[i].point.joints[HEADING]);
                    changes.col(i).head<2>() << (drives(i) ? ahead.dot({planned_(0, i), planned_(1, i)}) : 0.), 0.;
                }
                const Eigen::VectorXd distances = changes.row(DISTANCE);
                for (int i = 1; i + 1 < count_; ++i)
                {
                    if (!turns(i) || distances[i - 1] * distances[i + 1] <= 0.)
                        continue;
                    const Eigen::ArrayXd change = changes.col(i).cwiseAbs();
                    const double seconds =
                                     (change / speed_.array()).max((change / acceleration_.array()).sqrt()).maxCoeff(),
                                 centripetal = CENTRIPETAL_SHARE / TANGENTIAL_SHARE * acceleration_[DISTANCE],
                                 speed = std::min(speed_[DISTANCE], centripetal * seconds / change[HEADING]),
                                 room = std::min(std::abs(distances[i - 1]), std::abs(distances[i + 1])),
                                 half =
                                     std::copysign(std::min(speed * seconds / 2., ARC_SHARE * room), distances[i - 1]);
                    changes.block<1, 3>(DISTANCE, i - 1) += half * Eigen::RowVector3d(-1., 2., -1.);
                }
                return changes;
            }

            /** The speed and the rate of turn along a segment. */
            Eigen::Array2d rates(const Schedule &schedule, int i) const
            {
                if (i < 0 || i >= count_)
                    return Eigen::Array2d::Zero();
                return Eigen::Array2d(schedule.changes(DISTANCE, i), schedule.changes(HEADING, i)) /
                       (schedule.steps[i] * context_.step);
            }

            /** A piece of t seconds slides by t * t / 8 times the sideways jerk. Shooting may bend a straight drive,
                but by little. */
            void cutIntoPieces(const Schedule &schedule)
            {
                pieces_.clear();
                const auto cut = [&](int knot, int steps, bool cruises, double jerk)
                {
                    const double longest = std::sqrt(8. * SLIP / (jerk + 1e-12)) / context_.step;
                    const int count = static_cast<int>(std::ceil(steps / std::max(1., std::floor(longest))));
                    for (int i = 1, done = 0; i <= count; ++i)
                    {
                        const auto end = static_cast<int>(std::int64_t{steps} * i / count);
                        pieces_.push_back(
                            {knot, end - std::exchange(done, end), cruises, cruises ? 1. : 1. * end / steps});
                    }
                };
                for (int i = 0; i <= count_; ++i)
                {
                    const Eigen::Array2d before = rates(schedule, i - 1), after = rates(schedule, i),
                                         most = before.abs().max(after.abs()),
                                         change = (after - before).abs() / (2 * schedule.halves[i] * context_.step);
                    cut(i, 2 * schedule.halves[i], false,
                        2. * change[0] * most[1] + most[0] * change[1] + most[0] * most[1] * most[1] / 4.);
                    cut(i, schedule.cruise(i), true, std::abs(after[0]) * after[1] * after[1]);
                }
            }

            /** Fills `track_`, and returns by how far the base misses each place where a drive ends. */
            Eigen::VectorXd integrate(const Schedule &schedule)
            {
                Track now{knots_[0].point.joints.head<2>(), Eigen::Vector2d::Zero()};
                double heading = knots_[0].point.joints[HEADING], turnRate = 0.;
                Eigen::Matrix2Xd middles(2, count_ + 1);  // of each cruise
                track_.clear();
                for (const Piece &piece : pieces_)
                {
                    const double seconds = piece.steps * context_.step;
                    const Eigen::Array2d end = (1. - piece.share) * rates(schedule, piece.knot - 1) +
                                               piece.share * rates(schedule, piece.knot);
                    heading += seconds * (std::exchange(turnRate, end[1]) + end[1]) / 2.;
                    const Eigen::Vector2d velocity = end[0] * Eigen::Vector2d(std::cos(heading), std::sin(heading)),
                                          shift = seconds * (now.velocity + velocity) / 2.;
                    track_.push_back(now = {now.position + shift, velocity});
                    middles.col(piece.knot) =
                        piece.cruises ? Eigen::Vector2d(middles.col(piece.knot) + shift / 2.) : now.position;
                }
                for (int i = 0; i <= count_; ++i)
                    middles.col(i) =
                        (drives(i - 1) && !drives(i) ? 1. : 0.) * (middles.col(i) - knots_[i].point.joints.head<2>());
                return middles.reshaped();
            }

            /** Gauss-Newton, with the least change to the distances, and to the headings at the ends of drives. */
            bool shoot(Schedule &schedule)
            {
                std::vector<std::pair<Eigen::Index, int>> unknowns;
                for (int i = 0; i < count_; ++i)
                {
                    if (drives(i))
                        unknowns.emplace_back(DISTANCE, i);
                    if ((drives(i - 1) && (drives(i) || turns(i))) || (turns(i - 1) && drives(i)))
                        unknowns.emplace_back(HEADING, i);
                }
                const auto adjust = [&](std::size_t unknown, double by)
                {
                    const auto [row, i] = unknowns[unknown];
                    schedule.changes(row, i) += by;
                    if (row == HEADING)
                        schedule.changes(row, i - 1) -= by;
                };
                for (int shot = 0; shot < MOST_SHOTS; ++shot)
                {
                    const Eigen::VectorXd misses = integrate(schedule);
                    if (misses.norm() < MOST_MISS)
                        return true;
                    constexpr double nudge = 1e-6;
                    Eigen::MatrixXd jacobian(misses.size(), unknowns.size());
                    for (std::size_t k = 0; k < unknowns.size(); ++k)
                    {
                        adjust(k, nudge);
                        jacobian.col(k) = (integrate(schedule) - misses) / nudge;
                        adjust(k, -nudge);
                    }
                    Eigen::MatrixXd normal = jacobian.lazyProduct(jacobian.transpose());
                    normal.diagonal().array() += misses.squaredNorm() / 4. + 1e-12;
                    const Eigen::VectorXd step = jacobian.transpose() * normal.ldlt().solve(misses);
                    for (std::size_t k = 0; k < unknowns.size(); ++k)
                        adjust(k, -step[k]);
                }
                return false;
            }

            /** Returns by what factor the motion is too quick for the limits, or for MOST_SLIP. */
            double writeRamps(Run &run) const
            {
                run.ramps.clear();
                Joints velocity = Joints::Zero(planned_.rows());
                double excess = 0., heading = knots_[0].point.joints[HEADING];
                for (std::size_t i = 0; i < pieces_.size(); ++i)
                {
                    const Piece &piece = pieces_[i];
                    const double seconds = piece.steps * context_.step;
                    Joints end = (1. - piece.share) * run.schedule.velocity(piece.knot - 1) +
                                 piece.share * run.schedule.velocity(piece.knot);
                    end.head<2>() = track_[i].velocity;
                    Joints acceleration = (end - velocity) / seconds;
                    double slip = 0.;
                    for (const double t : {seconds / 4., seconds / 2., seconds * 3. / 4.})
                    {
                        const Eigen::Vector3d now = velocity.head<3>() + t * acceleration.head<3>();
                        const Vec2 ahead = Vec2::unit(heading + t * (velocity[HEADING] + now[HEADING]) / 2.);
                        slip = std::max(slip, std::abs(ahead.cross({now[0], now[1]})));
                    }
                    excess = std::max(
                        {excess, slip / MOST_SLIP, end.cwiseQuotient(context_.speed).head<3>().cwiseAbs().maxCoeff(),
                         std::sqrt(acceleration.cwiseQuotient(context_.acceleration).head<3>().cwiseAbs().maxCoeff())});
                    heading += seconds * (velocity[HEADING] + end[HEADING]) / 2.;
                    velocity = std::move(end);
                    run.ramps.push_back({std::move(acceleration), static_cast<unsigned>(piece.steps)});
                }
                return excess;
            }

            /** Whether `knot` is an inner corner that has been drawn in less than `other`, which may be 0 for none. */
            bool isLooser(int knot, int other) const
            {
                return knot > 0 && knot < count_ && knots_[knot].corner &&
                       (other == 0 || knots_[knot].halvings < knots_[other].halvings);
            }

            /** The corner of a blend, or else the looser of the corners before and after. */
            int blame(const Piece &piece) const
            {
                if (!piece.cruises && isLooser(piece.knot, 0))
                    return piece.knot;
                int before = piece.knot, after = piece.knot + 1;
                while (before > 0 && !isLooser(before, 0))
                    --before;
                while (after < count_ && !isLooser(after, 0))
                    ++after;
                return isLooser(after, before) ? after : before;
            }

            int findBlocked(const Run &run, const BlendTest &isFree) const
            {
                Joints position = knots_[0].point.joints, velocity = Joints::Zero(position.size());
                const auto movesBase = [&](int segment) { return drives(segment) || turns(segment); };
                const auto isInside = [&](const Eigen::Array2d &point)
                {
                    return (point >= context_.lower.head<2>().array() - MOST_MISS).all() &&
                           (point <= context_.upper.head<2>().array() + MOST_MISS).all();
                };
                for (std::size_t i = 0; i < pieces_.size(); ++i)
                {
                    const Piece &piece = pieces_[i];
                    const double seconds = piece.steps * context_.step;
                    const Joints step = seconds * velocity, bend = seconds * seconds * run.ramps[i].acceleration;
                    // A parabola stays in the triangle of its ends and the point where their tangents meet.
                    if ((movesBase(piece.knot) ||
                         (!piece.cruises && (movesBase(piece.knot - 1) || isLooser(piece.knot, 0)))) &&
                        !(isInside(position.head<2>() + step.head<2>() / 2.) && isInside(track_[i].position) &&
                          isFree(knots_[piece.knot].point, {position.data(), step.data(), bend.data()})))
                        return blame(piece);
                    position += step + bend / 2.;
                    velocity += bend / seconds;
                }
                return 0;
            }

            const Context &context_;
            const std::vector<Knot> &knots_;
            Eigen::MatrixXd planned_;
            int count_;
            Joints speed_, acceleration_;  ///< the limits in odometric coordinates
            std::vector<Piece> pieces_;
            std::vector<Track> track_;
        };
    }  // namespace

    bool needsCurves(const Context &context, const std::vector<Knot> &knots)
    {
        if (context.model.arm.base != Arm::Base::Differential)
            return false;
        const Eigen::MatrixXd changes = changesAlong(knots);
        const auto segments = changes.colwise();
        return std::any_of(segments.begin(), segments.end(), [](const auto &change) { return travels(change); }) &&
               std::any_of(segments.begin(), segments.end(), [](const auto &change) { return turnsOnTheSpot(change); });
    }

    Run driveCurves(const Context &context, const std::vector<Knot> &knots, const RateLimits &limits,
                    const BlendTest &isFree)
    {
        return CurvedRun(context, knots, limits).time(isFree);
    }
}  // namespace ompl_tamp::detail::arm
