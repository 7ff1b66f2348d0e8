#pragma once

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>

namespace ompl_tamp
{
    /** \brief Path length in a JointStateSpace, for OMPL's informed planners such as BIT* and Informed RRT*.

        OMPL's own objective samples an ellipsoid in unweighted coordinates, which is the wrong set here, and so refuses
        the space. This one samples the right one: directly, or by rejection if a variable wraps or there are several
        starts or goals. */
    class JointLengthObjective : public ompl::base::PathLengthOptimizationObjective
    {
    public:
        /** \brief Throws std::invalid_argument for another kind of space. */
        explicit JointLengthObjective(const ompl::base::SpaceInformationPtr &si);

        /** \brief A sampler of the states through which a path could be shorter than the best so far. */
        ompl::base::InformedSamplerPtr allocInformedStateSampler(const ompl::base::ProblemDefinitionPtr &problem,
                                                                 unsigned int maxNumberCalls) const override;
    };
}  // namespace ompl_tamp
