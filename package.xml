<?xml version="1.0"?>
<package format="3">
  <name>ompl_tamp</name>
  <version>0.1.0</version>
  <description>OMPL planners for robots with a task to do, real dynamics, and a world that they do not fully know.</description>
  <maintainer email="maintainers@ompl-tamp.invalid">The ompl_tamp maintainers</maintainer>
  <license>BSD-3-Clause</license>

  <buildtool_depend>cmake</buildtool_depend>
  <buildtool_depend>pkg-config</buildtool_depend>

  <depend>ompl</depend>
  <depend>eigen</depend>
  <depend>assimp-dev</depend>
  <depend>geos</depend>
  <depend>libqhull</depend>
  <depend>libboost-dev</depend>
  <depend>libboost-program-options-dev</depend>
  <depend>libfcl-dev</depend>
  <depend>liboctomap-dev</depend>
  <depend>libpng-dev</depend>
  <depend>tinyxml2</depend>
  <depend>yaml-cpp</depend>
  <build_depend>nlohmann-json-dev</build_depend>
  <build_depend>pybind11-dev</build_depend>
  <build_depend>python3-dev</build_depend>
  <exec_depend>python3-numpy</exec_depend>
  <!-- Highway (libhwy-dev) has no rosdep key. It is optional: without it, rollouts are not vectorised. -->

  <test_depend>libgmock-dev</test_depend>
  <test_depend>libgtest-dev</test_depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
