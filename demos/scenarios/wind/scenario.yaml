# A small quadrotor flies between two walls in a steady wind from an unknown side.
name: wind
min_success: 0.9
environment:
  min: [0, 0, 0]
  max: [10, 7, 3]
  obstacles:
    - {type: box, center: [3.5, 2, 1.5], size: [0.3, 4, 3]}
    - {type: box, center: [6.5, 5, 1.5], size: [0.3, 4, 3]}
robots:
  - type: quad3d_v0
    disturbance: 0.6
    delay: 0.02
    lag: 0.03
    measurement_noise: [0.02, 0.02]
    start: [1, 1, 1]
    goal: [9, 6, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    goal_tolerance: [0.2, 0.3, 0.3]
