#pragma once

#include <ompl_tamp/core/Stop.h>

namespace ompl_tamp::detail
{
    /** Puts the meshes that this thread prepares, while the object lives, under a StopCondition. They are made deep
        inside every reader and in the arm's model, none of which has another use for one. */
    class MeshDeadline
    {
    public:
        explicit MeshDeadline(StopCondition stop);
        MeshDeadline(const MeshDeadline &) = delete;
        MeshDeadline &operator=(const MeshDeadline &) = delete;
        ~MeshDeadline();

        /** Throws Stopped if the condition of this thread's latest deadline holds. */
        static void poll();

    private:
        StopCondition stop_;
        const MeshDeadline *outer_;
    };
}  // namespace ompl_tamp::detail
