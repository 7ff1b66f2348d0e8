# One component, far from convex: the plan is a single move.
name: hairpins
planner: C3
environment:
  min: [0, 0]
  max: [10.5, 6]
  obstacles:
    - {type: box, center: [1.5, 3.6], size: [0.2, 4.8]}
    - {type: box, center: [3.0, 2.4], size: [0.2, 4.8]}
    - {type: box, center: [4.5, 3.6], size: [0.2, 4.8]}
    - {type: box, center: [6.0, 2.4], size: [0.2, 4.8]}
    - {type: box, center: [7.5, 3.6], size: [0.2, 4.8]}
    - {type: box, center: [9.0, 2.4], size: [0.2, 4.8]}
robots:
  - {type: minitaur, start: [0.7, 4.912, 2.687], goal: [9.8, 1.113]}
