#pragma once

#include <ompl_tamp/symbolic/detail/Document.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** Throws FileError. Sections may come in any order, and `:requirements` is ignored: what counts is what is used.
     */
    Model readModel(Source domain, Source problem, Meter &meter);
}  // namespace ompl_tamp::symbolic::detail
