<?xml version="1.0"?>
<!-- A fixed torso with two arms of seven joints. -->
<robot name="torso">
  <link name="torso">
    <collision><origin xyz="0 0 0.45"/><geometry><cylinder radius="0.1" length="0.9"/></geometry></collision>
    <collision><origin xyz="0 0 1.15"/><geometry><box size="0.2 0.36 0.5"/></geometry></collision>
    <collision><origin xyz="0 0 1.53"/><geometry><sphere radius="0.11"/></geometry></collision>
  </link>
  <joint name="left_shoulder_yaw" type="revolute">
    <parent link="torso"/><child link="left_shoulder"/><origin xyz="0 0.27 1.3"/><axis xyz="0 0 1"/>
    <limit lower="-0.8" upper="2.0" effort="50" velocity="1"/>
  </joint>
  <link name="left_shoulder">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>
  <joint name="left_shoulder_pitch" type="revolute">
    <parent link="left_shoulder"/><child link="left_upper_pivot"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="1"/>
  </joint>
  <link name="left_upper_pivot"/>
  <joint name="left_upper_roll" type="revolute">
    <parent link="left_upper_pivot"/><child link="left_upper_arm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="left_upper_arm">
    <collision><origin xyz="0.2 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.045" length="0.32"/></geometry></collision>
  </link>
  <joint name="left_elbow" type="revolute">
    <parent link="left_upper_arm"/><child link="left_elbow_pivot"/><origin xyz="0.36 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" effort="50" velocity="1"/>
  </joint>
  <link name="left_elbow_pivot">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>
  <joint name="left_forearm_roll" type="revolute">
    <parent link="left_elbow_pivot"/><child link="left_forearm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="left_forearm">
    <collision><origin xyz="0.16 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.04" length="0.32"/></geometry></collision>
  </link>
  <joint name="left_wrist_pitch" type="revolute">
    <parent link="left_forearm"/><child link="left_wrist"/><origin xyz="0.32 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="1"/>
  </joint>
  <link name="left_wrist"/>
  <joint name="left_wrist_roll" type="continuous">
    <parent link="left_wrist"/><child link="left_hand"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
  </joint>
  <link name="left_hand">
    <collision><origin xyz="0.08 0 0"/><geometry><box size="0.14 0.09 0.05"/></geometry></collision>
  </link>
  <joint name="right_shoulder_yaw" type="revolute">
    <parent link="torso"/><child link="right_shoulder"/><origin xyz="0 -0.27 1.3"/><axis xyz="0 0 1"/>
    <limit lower="-2.0" upper="0.8" effort="50" velocity="1"/>
  </joint>
  <link name="right_shoulder">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>
  <joint name="right_shoulder_pitch" type="revolute">
    <parent link="right_shoulder"/><child link="right_upper_pivot"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="50" velocity="1"/>
  </joint>
  <link name="right_upper_pivot"/>
  <joint name="right_upper_roll" type="revolute">
    <parent link="right_upper_pivot"/><child link="right_upper_arm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="right_upper_arm">
    <collision><origin xyz="0.2 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.045" length="0.32"/></geometry></collision>
  </link>
  <joint name="right_elbow" type="revolute">
    <parent link="right_upper_arm"/><child link="right_elbow_pivot"/><origin xyz="0.36 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" effort="50" velocity="1"/>
  </joint>
  <link name="right_elbow_pivot">
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>
  <joint name="right_forearm_roll" type="revolute">
    <parent link="right_elbow_pivot"/><child link="right_forearm"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-2.6" upper="2.6" effort="50" velocity="1"/>
  </joint>
  <link name="right_forearm">
    <collision><origin xyz="0.16 0 0" rpy="0 1.570796 0"/><geometry><cylinder radius="0.04" length="0.32"/></geometry></collision>
  </link>
  <joint name="right_wrist_pitch" type="revolute">
    <parent link="right_forearm"/><child link="right_wrist"/><origin xyz="0.32 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-1.5" upper="1.5" effort="50" velocity="1"/>
  </joint>
  <link name="right_wrist"/>
  <joint name="right_wrist_roll" type="continuous">
    <parent link="right_wrist"/><child link="right_hand"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
  </joint>
  <link name="right_hand">
    <collision><origin xyz="0.08 0 0"/><geometry><box size="0.14 0.09 0.05"/></geometry></collision>
  </link>
</robot>
