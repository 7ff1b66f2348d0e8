# The short way has no fix for 11 m, up to a narrow door. The plan goes round the hall.
name: dark_hall
planner: SMAP
min_success: 0.9
environment:
  min: [0, 0]
  max: [19, 11]
  obstacles:
    - {type: box, center: [14, 0.7], size: [0.4, 1.4]}
    - {type: box, center: [14, 5.2], size: [0.4, 5.2]}
  regions:
    - {name: hall, type: box, center: [9, 3], size: [12, 6], localized: false}
robots:
  - {type: diff_drive, noise: 0.05, measurement_noise: [0.02, 0.01], start: [1.2, 2, 0], goal: [17.5, 2], goal_tolerance: 0.3}
