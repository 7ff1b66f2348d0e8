# Where the partitions of scenario.yaml really are.
name: misplaced
planner: UncertaintyRoadmap
environment:
  min: [0, 0]
  max: [12, 8]
  obstacles:
  - type: box
    center: [3, -0.2]
    size: [0.2, 1.6]
  - type: box
    center: [3, 2.862]
    size: [0.2, 1.725]
  - type: box
    center: [3, 6.638]
    size: [0.2, 4.725]
  - type: box
    center: [6, -0.2]
    size: [0.2, 1.6]
  - type: box
    center: [6, 2.862]
    size: [0.2, 1.725]
  - type: box
    center: [6, 6.638]
    size: [0.2, 4.725]
  - type: box
    center: [9, 1.363]
    size: [0.2, 4.725]
  - type: box
    center: [9, 5.138]
    size: [0.2, 1.725]
  - type: box
    center: [9, 8.2]
    size: [0.2, 1.6]
robots:
- type: disk
  start: [1, 4]
  goal: [11, 4]
