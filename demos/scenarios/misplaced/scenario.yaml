# Three partitions, seen to within 10 cm. Each has a tight gap on the straight line and a roomy one aside.
name: misplaced
planner: UncertaintyRoadmap
environment:
  min: [0, 0]
  max: [12, 8]
  obstacles:
  - type: box
    center: [3.125, -0.086]
    size: [0.2, 1.6]
  - type: box
    center: [2.904, 2.879]
    size: [0.2, 1.725]
  - type: box
    center: [3.029, 6.75]
    size: [0.2, 4.725]
  - type: box
    center: [6.078, -0.262]
    size: [0.2, 1.6]
  - type: box
    center: [5.867, 2.755]
    size: [0.2, 1.725]
  - type: box
    center: [5.974, 6.564]
    size: [0.2, 4.725]
  - type: box
    center: [9.043, 1.236]
    size: [0.2, 4.725]
  - type: box
    center: [9.07, 5.19]
    size: [0.2, 1.725]
  - type: box
    center: [9.143, 8.22]
    size: [0.2, 1.6]
robots:
- type: disk
  start: [1, 4]
  goal: [11, 4]
sensor: {model: pose, sigma: 0.1}
min_success: 0.99
