# The short way is too narrow for this noise, so the plan takes the long one.
name: two_routes
planner: GPRM
environment:
  min: [0, 0]
  max: [14, 10]
  obstacles:
  - type: box
    center: [7, 0.892]
    size: [1, 1.784]
  - type: box
    center: [7, 4.392]
    size: [1, 3.816]
  - type: box
    center: [7, 9.65]
    size: [1, 0.7]
robots:
- type: unicycle
  noise: 0.3
  start: [2, 2.134364244112401, 0]
  goal: [12, 2.134364244112401]
  goal_tolerance: [0.4, 0.6, 0]
min_success: 0.9
