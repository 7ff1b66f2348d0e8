<?xml version="1.0"?>
<!-- A low chest with one drawer. Its front is at x = 0. -->
<robot name="chest">
  <link name="body">
    <collision><origin xyz="0.12 0 0.03"/><geometry><box size="0.24 0.28 0.06"/></geometry></collision>
    <collision><origin xyz="0.12 0 0.155"/><geometry><box size="0.24 0.28 0.01"/></geometry></collision>
    <collision><origin xyz="0.235 0 0.105"/><geometry><box size="0.01 0.26 0.09"/></geometry></collision>
    <collision><origin xyz="0.12 0.135 0.105"/><geometry><box size="0.24 0.01 0.09"/></geometry></collision>
    <collision><origin xyz="0.12 -0.135 0.105"/><geometry><box size="0.24 0.01 0.09"/></geometry></collision>
  </link>
  <link name="drawer">
    <collision><origin xyz="0.11 0 0.003"/><geometry><box size="0.22 0.25 0.006"/></geometry></collision>
    <collision><origin xyz="-0.005 0 0.04"/><geometry><box size="0.01 0.28 0.1"/></geometry></collision>
    <collision><origin xyz="0.217 0 0.026"/><geometry><box size="0.006 0.25 0.04"/></geometry></collision>
    <collision><origin xyz="0.11 0.122 0.026"/><geometry><box size="0.22 0.006 0.04"/></geometry></collision>
    <collision><origin xyz="0.11 -0.122 0.026"/><geometry><box size="0.22 0.006 0.04"/></geometry></collision>
    <collision><origin xyz="-0.04 0.065 0.06"/><geometry><box size="0.06 0.008 0.008"/></geometry></collision>
    <collision><origin xyz="-0.04 -0.065 0.06"/><geometry><box size="0.06 0.008 0.008"/></geometry></collision>
  </link>
  <link name="handle">
    <collision><origin rpy="1.5707963 0 0"/><geometry><cylinder radius="0.008" length="0.14"/></geometry></collision>
  </link>
  <joint name="slide" type="prismatic">
    <parent link="body"/><child link="drawer"/><origin xyz="0 0 0.06"/><axis xyz="-1 0 0"/>
    <limit lower="0" upper="0.2" velocity="1" effort="10"/>
  </joint>
  <joint name="screws" type="fixed"><parent link="drawer"/><child link="handle"/><origin xyz="-0.075 0 0.06"/></joint>
</robot>
