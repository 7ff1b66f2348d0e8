<?xml version="1.0"?>
<robot name="arm">
  <link name="base"><collision><geometry><cylinder radius="0.1" length="0.2"/></geometry></collision></link>
  <link name="upper"><collision><origin xyz="0.25 0 0" rpy="0 0 0"/><geometry><box size="0.5 0.1 0.1"/></geometry></collision></link>
  <link name="fore"/>
  <link name="hand"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
  <joint name="a" type="continuous"><parent link="base"/><child link="upper"/><axis xyz="0 0 1"/></joint>
  <joint name="b" type="prismatic"><parent link="upper"/><child link="fore"/><origin xyz="0.5 0 0"/><limit lower="0" upper="0.3"/></joint>
  <joint name="c" type="revolute"><parent link="fore"/><child link="hand"/><mimic joint="b" multiplier="2" offset="0.1"/></joint>
</robot>
