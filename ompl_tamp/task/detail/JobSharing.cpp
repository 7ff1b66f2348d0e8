#include <ompl_tamp/task/detail/JobSharing.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using symbolic::ActionId;
        using symbolic::Plan;

        class JobSharer
        {
        public:
            JobSharer(const symbolic::Task &task, const symbolic::Query &query, const Crew &crew, const Plan &plan)
              : task_(task), query_(query), crew_(crew), isBanned_(task.actionCount())
            {
                for (const symbolic::Ban &ban : query.bans)
                    isBanned_[index(ban.action)] = true;
                for (const Name &robot : crew.names)
                    names_.push_back(lowerCase(robot.name));
                for (const Plan &job : cutIntoJobs(plan))
                    versions_.push_back(versionsOf(job));
            }

            /** With `inOrder`, only the robots are chosen. */
            std::optional<Plan> share(bool inOrder) const
            {
                std::vector<Worker> workers(names_.size());
                std::vector<bool> isDone(versions_.size());
                symbolic::FactSet facts = query_.state;
                Plan shared;
                for (std::size_t round = 0; round < versions_.size(); ++round)
                {
                    std::vector<std::tuple<double, std::size_t, const Plan *>> offers;
                    for (std::size_t job = inOrder ? round : 0; job < (inOrder ? round + 1 : versions_.size()); ++job)
                        for (const Plan &version : versions_[job])
                            if (!isDone[job] && task_.isApplicable(version[0], facts))
                                offers.emplace_back(finishOf(version, workers), job, &version);
                    // A heap, since the first offer is nearly always taken.
                    std::make_heap(offers.begin(), offers.end(), std::greater<>());
                    for (; !offers.empty() && !tryApplying(*std::get<2>(offers[0]), facts); offers.pop_back())
                        std::pop_heap(offers.begin(), offers.end(), std::greater<>());
                    if (offers.empty())
                        return std::nullopt;

                    const auto &[finish, job, version] = offers[0];
                    for (const ActionId action : *version)
                        if (const int robot = robotOf(action); robot >= 0)
                            workers[robot] = {finish, action};
                    isDone[job] = true;
                    shared.insert(shared.end(), version->begin(), version->end());
                }
                return task_.isGoal(facts) ? std::optional(shared) : std::nullopt;
            }

        private:
            struct Worker
            {
                double isFreeAt{0.};
                std::optional<ActionId> last{};
            };

            int robotOf(ActionId action) const
            {
                return crew_.roles[index(action)].robot;
            }

            /** By robot, the basic facts that have its name among their arguments. */
            std::vector<std::vector<symbolic::FactId>> ownFacts() const
            {
                std::vector<std::vector<symbolic::FactId>> facts(names_.size());
                for (std::size_t i = 0; i < task_.basicFactCount(); ++i)
                    for (const std::string &argument : task_.fact(static_cast<symbolic::FactId>(i)).args)
                        if (const auto robot = std::find(names_.begin(), names_.end(), argument); robot != names_.end())
                            facts[robot - names_.begin()].push_back(static_cast<symbolic::FactId>(i));
                return facts;
            }

            /** A robot that is handed an object goes on with the giver's job. An action without a robot is a job. */
            std::vector<Plan> cutIntoJobs(const Plan &plan) const
            {
                const std::vector<std::vector<symbolic::FactId>> own = ownFacts();
                std::vector<Plan> jobs;
                std::vector<std::optional<std::size_t>> open(names_.size());
                symbolic::FactSet facts = query_.state;
                for (const ActionId action : plan)
                {
                    const Role &role = crew_.roles[index(action)];
                    const std::size_t job = role.robot >= 0 ? open[role.robot].value_or(jobs.size()) : jobs.size();
                    jobs.resize(std::max(jobs.size(), job + 1));
                    jobs[job].push_back(action);
                    facts = task_.apply(action, facts);
                    const auto isAsAtFirst = [&](symbolic::FactId fact)
                    { return facts.test(fact) == query_.state.test(fact); };
                    for (const int robot : {role.robot, role.receiver})
                        if (robot >= 0)
                            open[robot] = std::all_of(own[robot].begin(), own[robot].end(), isAsAtFirst)
                                              ? std::nullopt
                                              : std::optional(job);
                }
                return jobs;
            }

            /** The job as each robot would do it. One that takes several robots stays as it is. */
            std::vector<Plan> versionsOf(const Plan &job) const
            {
                const int owner = robotOf(job[0]);
                const auto isOwners = [&](ActionId action)
                { return robotOf(action) == owner && crew_.roles[index(action)].receiver < 0; };
                if (owner < 0 || !std::all_of(job.begin(), job.end(), isOwners))
                    return {job};
                std::vector<Plan> versions;
                for (const std::string &name : names_)
                {
                    Plan version;
                    for (const ActionId action : job)
                    {
                        symbolic::Atom atom = task_.action(action);
                        std::replace(atom.args.begin(), atom.args.end(), names_[owner], name);
                        if (const std::optional<ActionId> other = task_.findAction(atom);
                            other && (*other == action || !isBanned_[index(*other)]))
                            version.push_back(*other);
                    }
                    if (version.size() == job.size())
                        versions.push_back(std::move(version));
                }
                return versions;
            }

            double finishOf(const Plan &job, const std::vector<Worker> &workers) const
            {
                double time = 0.;
                int working = -1;
                std::optional<ActionId> last;
                for (const ActionId action : job)
                {
                    const int robot = robotOf(action);
                    if (robot < 0)
                        continue;
                    if (robot != std::exchange(working, robot))
                        std::tie(time, last) = std::pair(std::max(time, workers[robot].isFreeAt), workers[robot].last);
                    time += crew_.secondsFor(robot, std::exchange(last, action), action);
                }
                return time;
            }

            bool tryApplying(const Plan &job, symbolic::FactSet &facts) const
            {
                symbolic::FactSet after = facts;
                for (const ActionId action : job)
                {
                    if (!task_.isApplicable(action, after))
                        return false;
                    after = task_.apply(action, after);
                }
                facts = std::move(after);
                return true;
            }

            const symbolic::Task &task_;
            const symbolic::Query &query_;
            const Crew &crew_;
            std::vector<bool> isBanned_;
            std::vector<std::string> names_;
            std::vector<std::vector<Plan>> versions_;  ///< by job
        };
    }  // namespace

    Plan shareJobs(const symbolic::Task &task, const symbolic::Query &query, const Crew &crew, const Plan &plan)
    {
        const JobSharer sharer(task, query, crew, plan);
        for (const bool inOrder : {false, true})
            if (std::optional<Plan> shared = sharer.share(inOrder))
                return std::move(*shared);
        return plan;
    }
}  // namespace ompl_tamp::detail
