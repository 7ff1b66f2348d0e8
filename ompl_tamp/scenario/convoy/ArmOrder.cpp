#include <ompl_tamp/scenario/convoy/ArmOrder.h>

#include <ompl_tamp/geometry/detail/Gap.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** The steps of one arm from `first` to `last`, which is included. */
        struct Stretch
        {
            std::size_t middle() const
            {
                return (first + last) / 2;
            }

            /** How far the arm gets from where the middle step ends. */
            double reach() const
            {
                const double there = course->steps[middle()].distance;
                return std::max(there - course->steps[first - 1].distance, course->steps[last].distance - there);
            }

            bool changesLoad() const
            {
                return course->steps[first].bodies != course->steps[last].bodies;
            }

            const ArmCourse *course;
            std::size_t first, last;
        };

        bool stayApart(const Stretch &a, const Stretch &b, double gap)
        {
            if (a.changesLoad() || b.changesLoad())
                return false;
            const auto posesOf = [](const Stretch &stretch)
            { return stretch.course->posesAt(stretch.middle(), stretch.course->path.states[stretch.middle()]); };
            const std::vector<Eigen::Isometry3d> own = posesOf(a), theirs = posesOf(b);
            const std::vector<ArmBody> &ownBodies = *a.course->steps[a.first].bodies,
                                       &theirBodies = *b.course->steps[b.first].bodies;
            const double needed = gap + a.reach() + b.reach();
            // The hands, which come last, are the likeliest to meet.
            for (std::size_t i = own.size(); i-- > 0;)
                for (std::size_t j = theirs.size(); j-- > 0;)
                    if (!keepsGap(ownBodies[i].placed.solid, own[i], theirBodies[j].placed.solid, theirs[j], needed))
                        return false;
            return true;
        }

        /** Finds what one arm needs of another, by halving the rectangles of their coordination diagram. Only the last
            conflict of each step matters, and only if no earlier step needs as much. */
        class NeedSearch
        {
        public:
            NeedSearch(std::vector<ArmCourse> &courses, std::size_t follower, std::size_t leader, double gap)
              : courses_(courses), follower_(follower), leader_(leader), gap_(gap)
            {
            }

            void run()
            {
                const std::vector<ArmStep> &theirs = courses_[leader_].steps;
                std::vector<ArmStep> &own = courses_[follower_].steps;
                std::size_t last = 0;
                for (const ArmStep &step : own)
                {
                    while (last + 1 < theirs.size() &&
                           std::pair(theirs[last + 1].time, leader_) < std::pair(step.time, follower_))
                        ++last;
                    lastBefore_.push_back(last);
                }
                needed_.assign(own.size(), 0);
                if (own.size() > 1)
                    search({&courses_[follower_], 1, own.size() - 1}, {&courses_[leader_], 1, theirs.size() - 1});
                for (std::size_t step = 1; step < own.size(); ++step)
                    if (needed_[step] > needed_[step - 1])
                        own[step].needs.push_back({leader_, needed_[step]});
            }

        private:
            void search(const Stretch &own, Stretch theirs)
            {
                theirs.first = std::max(theirs.first, needed_[own.first] + 1);
                theirs.last = std::min(theirs.last, lastBefore_[own.last]);
                if (theirs.first > theirs.last || stayApart(own, theirs, gap_))
                    return;
                const bool isOwnLonger = own.changesLoad() || (!theirs.changesLoad() && own.reach() > theirs.reach());
                if (own.first < own.last && (theirs.first == theirs.last || isOwnLonger))
                {
                    search({own.course, own.first, own.middle()}, theirs);
                    search({own.course, own.middle() + 1, own.last}, theirs);
                }
                else if (theirs.first < theirs.last)
                {
                    search(own, {theirs.course, theirs.middle() + 1, theirs.last});
                    search(own, {theirs.course, theirs.first, theirs.middle()});
                }
                else
                    for (std::size_t step = own.first; step < needed_.size() && needed_[step] < theirs.first; ++step)
                        needed_[step] = theirs.first;
            }

            std::vector<ArmCourse> &courses_;
            std::size_t follower_, leader_;
            double gap_;

            /** By the follower's step: the leader's last step that the plan has earlier, and the last that it needs. */
            std::vector<std::size_t> lastBefore_, needed_;
        };
    }  // namespace

    void addNeedsOfPassing(std::vector<ArmCourse> &courses, const std::vector<double> &tolerances)
    {
        for (std::size_t follower = 0; follower < courses.size(); ++follower)
            for (std::size_t leader = 0; leader < courses.size(); ++leader)
                if (leader != follower && !(courses[leader].standsIn && courses[follower].standsIn))
                    NeedSearch(courses, follower, leader, tolerances[follower] + tolerances[leader]).run();
    }
}  // namespace ompl_tamp::detail::convoy
