<?xml version="1.0"?>
<!-- An arm of seven joints on a cylindrical base, 0.6 m across. -->
<robot name="manipulator">
  <link name="base">
    <collision><origin xyz="0 0 0.25"/><geometry><cylinder radius="0.3" length="0.5"/></geometry></collision>
    <collision><origin xyz="0 0 0.58"/><geometry><cylinder radius="0.05" length="0.16"/></geometry></collision>
  </link>
  <joint name="shoulder_yaw" type="revolute">
    <parent link="base"/><child link="shoulder"/><origin xyz="0 0 0.72"/><axis xyz="0 0 1"/>
    <limit lower="-2.8" upper="2.8" effort="50" velocity="1"/>
  </joint>
  <link name="shoulder">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>
  <joint name="shoulder_pitch" type="revolute">
    <parent link="shoulder"/><child link="upper_pivot"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="1"/>
  </joint>
  <link name="upper_pivot"/>
  <joint name="upper_roll" type="revolute">
    <parent link="upper_pivot"/><child link="upper_arm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="upper_arm">
    <collision><origin xyz="0.22 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.045" length="0.36"/></geometry></collision>
  </link>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="elbow_pivot"/><origin xyz="0.4 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" effort="50" velocity="1"/>
  </joint>
  <link name="elbow_pivot">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>
  <joint name="forearm_roll" type="revolute">
    <parent link="elbow_pivot"/><child link="forearm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="forearm">
    <collision><origin xyz="0.175 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.04" length="0.35"/></geometry></collision>
  </link>
  <joint name="wrist_pitch" type="revolute">
    <parent link="forearm"/><child link="wrist"/><origin xyz="0.35 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="1"/>
  </joint>
  <link name="wrist"/>
  <joint name="wrist_roll" type="continuous">
    <parent link="wrist"/><child link="hand"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
  </joint>
  <link name="hand">
    <collision><origin xyz="0.08 0 0"/><geometry><box size="0.14 0.09 0.05"/></geometry></collision>
  </link>
</robot>
