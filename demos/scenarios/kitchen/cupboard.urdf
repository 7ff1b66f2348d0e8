<?xml version="1.0"?>
<!-- A cupboard on a plinth. Its front is at x = 0, and its door has the hinge on the left. -->
<robot name="cupboard">
  <link name="body">
    <collision><origin xyz="0.11 0 0.06"/><geometry><box size="0.22 0.3 0.12"/></geometry></collision>
    <collision><origin xyz="0.11 0 0.385"/><geometry><box size="0.22 0.3 0.01"/></geometry></collision>
    <collision><origin xyz="0.215 0 0.25"/><geometry><box size="0.01 0.28 0.26"/></geometry></collision>
    <collision><origin xyz="0.11 0.145 0.25"/><geometry><box size="0.22 0.01 0.26"/></geometry></collision>
    <collision><origin xyz="0.11 -0.145 0.25"/><geometry><box size="0.22 0.01 0.26"/></geometry></collision>
  </link>
  <link name="door">
    <collision><origin xyz="-0.006 -0.15 0.255"/><geometry><box size="0.012 0.3 0.27"/></geometry></collision>
    <collision><origin xyz="-0.035 -0.25 0.2"/><geometry><box size="0.05 0.008 0.008"/></geometry></collision>
    <collision><origin xyz="-0.035 -0.25 0.32"/><geometry><box size="0.05 0.008 0.008"/></geometry></collision>
  </link>
  <link name="handle">
    <collision><geometry><cylinder radius="0.008" length="0.13"/></geometry></collision>
  </link>
  <joint name="hinge" type="revolute">
    <parent link="body"/><child link="door"/><origin xyz="0 0.15 0"/><axis xyz="0 0 -1"/>
    <limit lower="0" upper="1.9" velocity="1" effort="10"/>
  </joint>
  <joint name="screws" type="fixed"><parent link="door"/><child link="handle"/><origin xyz="-0.065 -0.25 0.26"/></joint>
</robot>
