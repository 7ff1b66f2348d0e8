# The nearer a door, the likelier it is shut.
name: risky_doors
planner: GPRM
environment:
  min: [0, 0]
  max: [14, 12]
  obstacles:
  - type: box
    center: [7, 0.25]
    size: [0.2, 0.5]
  - type: box
    center: [7, 4.0]
    size: [0.2, 1.0]
  - type: box
    center: [7, 8.0]
    size: [0.2, 1.0]
  - type: box
    center: [7, 11.75]
    size: [0.2, 0.5]
  - type: box
    center: [7, 2]
    size: [0.2, 3]
    probability: 0.5
  - type: box
    center: [7, 6]
    size: [0.2, 3]
    probability: 0.2
  - type: box
    center: [7, 10]
    size: [0.2, 3]
    probability: 0.02
robots:
- type: unicycle
  noise: 0.2
  start: [2, 2.134364244112401, 0]
  goal: [12, 2.8474337369372327]
  goal_tolerance: [0.4, 0.6, 0]
min_success: 0.9
