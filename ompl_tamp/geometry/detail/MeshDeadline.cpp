#include <ompl_tamp/geometry/detail/MeshDeadline.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        thread_local const MeshDeadline *latestDeadline = nullptr;
    }

    MeshDeadline::MeshDeadline(StopCondition stop) : stop_(std::move(stop)), outer_(std::exchange(latestDeadline, this))
    {
    }

    MeshDeadline::~MeshDeadline()
    {
        latestDeadline = outer_;
    }

    void MeshDeadline::poll()
    {
        if (latestDeadline != nullptr && latestDeadline->stop_ && latestDeadline->stop_())
            throw Stopped("it was stopped while a mesh was being prepared");
    }
}  // namespace ompl_tamp::detail
