<?xml version="1.0"?>
<robot name="gantry">
  <link name="frame"/>
  <link name="bridge"/>
  <link name="head"><collision><geometry><sphere radius="0.2"/></geometry></collision></link>
  <joint name="x" type="prismatic">
    <parent link="frame"/><child link="bridge"/><axis xyz="1 0 0"/><limit lower="0" upper="12" velocity="3"/>
  </joint>
  <joint name="y" type="prismatic">
    <parent link="bridge"/><child link="head"/><axis xyz="0 1 0"/><limit lower="0" upper="8" velocity="3"/>
  </joint>
</robot>
