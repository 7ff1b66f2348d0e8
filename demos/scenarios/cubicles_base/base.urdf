<?xml version="1.0"?>
<!-- A cylindrical base, 0.6 m across. -->
<robot name="base">
  <link name="base">
    <collision><origin xyz="0 0 0.45"/><geometry><cylinder radius="0.3" length="0.9"/></geometry></collision>
  </link>
</robot>
