# A car 4.7 m long parks in a gap of 5.5 m. Its pose is that of the rear axle.
name: parking
environment:
  min: [-12, -1.25]
  max: [14, 6]
  obstacles:
    - {name: behind, type: box, center: [-6.65, 0], size: [10.7, 1.9]}
    - {name: ahead, type: box, center: [9.1, 0], size: [9.8, 1.9]}
robots:
  - type: car
    footprint: [[3.8, 0.95], [-0.9, 0.95], [-0.9, -0.95], [3.8, -0.95]]
    wheelbase: 2.8
    max_speed: 2.5
    max_steer: 0.7
    max_steer_rate: 0.5
    start: [-8, 3, 0]
    goal: [0, 0, 0, 0]
    goal_tolerance: [0.05, 0.02, 0.05]
