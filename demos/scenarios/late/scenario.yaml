# A base whose commands come late, whose motors are slow, and whose pose is measured with noise.
name: late
planner: SMAP
min_success: 0.9
environment:
  min: [0, 0]
  max: [20, 7]
  obstacles:
    - {type: box, center: [6.5, 2.4], size: [1.5, 4.8]}
    - {type: box, center: [13.5, 4.6], size: [1.5, 4.8]}
robots:
  - type: diff_drive
    footprint: [[0.6, 0.3], [-0.25, 0.3], [-0.25, -0.3], [0.6, -0.3]]
    noise: 0.02
    delay: 0.2
    lag: 0.15
    measurement_noise: [0.03, 0.02]
    start: [1.5, 1.5, 0]
    goal: [18, 5, 0, 0, 0]
    goal_tolerance: [0.25, 0.3, 0.2]
