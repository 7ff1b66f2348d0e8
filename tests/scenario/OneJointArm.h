#pragma once

#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    /** Writes `arm.urdf`: a ball of radius 0.03 m at the end of a link of 0.5 m, which turns about z at up to 2 rad/s.
     */
    inline void writeOneJointArm(const Scratch &scratch)
    {
        scratch.write("arm.urdf", R"(<robot name="r"><link name="base"/><link name="tip"><collision>
            <origin xyz="0.5 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
            <inertial><origin xyz="0.5 0 0"/><mass value="0.1"/></inertial></link>
            <joint name="j" type="revolute"><parent link="base"/><child link="tip"/><axis xyz="0 0 1"/>
            <limit lower="-3" upper="3" velocity="2" effort="1"/></joint></robot>)");
    }
}  // namespace ompl_tamp::test
