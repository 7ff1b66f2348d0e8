#include <ompl_tamp/planners/smap/detail/Shortcuts.h>

#include <ompl_tamp/core/detail/Interval.h>

#include <utility>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** A shortcut begins at least this many arcs before the end, or it could gain nothing. */
        constexpr double LAST_START = 0.3;
        /** For the same reason, it spans at least this many arcs. */
        constexpr double SHORTEST_SPAN = 0.8;

        /** The logarithm of a nudge, in cells: from a trim to another way round a corner. */
        constexpr Interval NUDGE_LOG_CELLS{-2.5, 1.5};

        /** A shortcut spans at most about this many arcs. Longer ones are seldom free. */
        constexpr double LONGEST_SPAN = 7.;
        /** How often a shortcut goes by a nudged pose, ends anywhere in the target, takes a random aim, and begins or
            ends at a joint. Each kind finds gains that the others cannot. */
        constexpr double NUDGE_CHANCE = 0.6, RETARGET_CHANCE = 0.8, VARY_CHANCE = 0.6, JOINT_CHANCE = 0.6;

        class Shortener
        {
        public:
            Shortener(Leg &leg, ArcPath &path) : leg_(leg), path_(path), duration_(leg.duration(path))
            {
                locate();
            }

            double duration() const
            {
                return duration_;
            }

            void tryOnce(bool nudge)
            {
                Random &random = leg_.random;
                const auto size = static_cast<double>(path_.size());
                const double from = snap(random.uniform(-0.5, size - LAST_START)),
                             to = snap(from + random.uniform(SHORTEST_SPAN, std::min(size, LONGEST_SPAN) + 1.));
                const Pose2 start = poseAt(from);
                keep(0., from, true);

                const Arc previous = candidate_.empty() ? Arc{} : candidate_.back();

                Pose2 via = start;
                inserted_.clear();
                if (nudge && random.chance(NUDGE_CHANCE))
                {
                    const double scale = leg_.workspace.cell * std::exp(NUDGE_LOG_CELLS.draw(random));
                    via = poseAt(snap(random.uniform(from, to)));
                    via = {via.position + scale * Vec2{random.gaussian(), random.gaussian()},
                           via.heading + scale / leg_.turnRadius * random.gaussian()};
                    connect(start, previous, via);
                }
                const Arc before = inserted_.empty() ? previous : inserted_.back();
                const bool toTarget = to == size && random.chance(RETARGET_CHANCE);
                if (!toTarget)
                    connect(via, before, poseAt(to));
                else if (const auto word = leg_.propose(via, before, random.chance(VARY_CHANCE)))
                    inserted_.insert(inserted_.end(), word->begin(), word->end());
                else
                    return;
                if (std::exchange(failed_, false))
                    return;

                for (const Arc &arc : inserted_)
                    append(candidate_, arc);
                keep(to, size, false);
                if (candidate_.empty())
                    return;
                const double duration = leg_.duration(candidate_);
                if (duration < duration_ - 1e-6 && isFree(start))
                {
                    duration_ = duration;
                    path_.swap(candidate_);
                    locate();
                }
            }

        private:
            void locate()
            {
                poses_.assign(1, leg_.start);
                for (const Arc &arc : path_)
                    poses_.push_back(arc.from(poses_.back()));
            }

            /** A place on the path is an arc's number and a fraction. Joints are favoured: they leave no stubs. */
            double snap(double place)
            {
                return std::clamp(leg_.random.chance(JOINT_CHANCE) ? std::round(place) : place, 0.,
                                  static_cast<double>(path_.size()));
            }

            Pose2 poseAt(double place) const
            {
                const auto arc = static_cast<std::size_t>(place);
                return arc < path_.size() ? path_[arc].part(place - static_cast<double>(arc)).from(poses_[arc])
                                          : poses_.back();
            }

            void keep(double from, double to, bool afresh)
            {
                if (afresh)
                {
                    candidate_.clear();
                    failed_ = false;
                }
                for (double arc = std::floor(from); arc < to; arc += 1.)
                    append(candidate_,
                           path_[static_cast<std::size_t>(arc)].part(std::min(to, arc + 1.) - std::max(from, arc)));
            }

            void connect(const Pose2 &from, const Arc &previous, const Pose2 &to)
            {
                words_.clear();
                leg_.addConnections(from, {to.position, to.heading}, true, words_);
                const Word *best = nullptr;
                double least = UNLIMITED;
                for (const Word &word : words_)
                    if (const double cost = leg_.cost(previous, word); cost < least)
                    {
                        least = cost;
                        best = &word;
                    }
                failed_ = failed_ || best == nullptr;
                if (best != nullptr)
                    inserted_.insert(inserted_.end(), best->begin(), best->end());
            }

            bool isFree(Pose2 pose) const
            {
                for (const Arc &arc : inserted_)
                {
                    if (!leg_.isFree(pose, arc))
                        return false;
                    pose = arc.from(pose);
                }
                return true;
            }

            Leg &leg_;
            ArcPath &path_;
            double duration_;
            std::vector<Pose2> poses_;
            ArcPath candidate_, inserted_;
            std::vector<Word> words_;
            bool failed_{false};
        };
    }  // namespace

    double shorten(Leg &leg, ArcPath &path, unsigned tries, bool nudge, const StopCondition &stop)
    {
        Shortener shortener(leg, path);
        for (unsigned i = 1; i <= tries && !path.empty(); ++i)
        {
            if (i % 4 == 0 && stop())
                throw Stopped("stopped while shortening a path");
            shortener.tryOnce(nudge && 4 * i > tries);
        }
        return shortener.duration();
    }
}  // namespace ompl_tamp::detail::smap
