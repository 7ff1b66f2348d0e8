# A car with a little noise rounds two walls and stops in a given heading.
name: noisy_car
planner: GPRM
min_success: 0.9
environment:
  min: [0, 0]
  max: [14, 10]
  obstacles:
    - {type: box, center: [4.5, 3.25], size: [0.4, 6.5]}
    - {type: box, center: [9, 6.75], size: [0.4, 6.5]}
    - {name: parked van, type: box, center: [7.9, 6], size: [1, 2], probability: 0.5}
robots:
  - {type: car, noise: 0.02, start: [2, 2, 1.57], goal: [11.8, 7, 1.57], goal_tolerance: [0.3, 0.4, 0.2]}
