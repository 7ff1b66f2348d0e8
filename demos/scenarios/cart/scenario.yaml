# Figure 2 of C3's paper: the goal is two units up, so the cart must become a step.
name: cart
planner: C3
environment:
  min: [0, 0]
  max: [10, 8]
  obstacles:
    - {type: box, center: [8.5, 1.5], size: [3, 3], name: stage, height: 2}
    - {type: box, center: [5, 3], size: [0.8, 6], name: ledge, height: 1}
  objects:
    - {type: box, center: [2.934, 6.317], size: [0.8, 0.8], name: cart, height: 1}
robots:
  - {type: minitaur, start: [1, 1, 0], goal: [8.8, 1.2]}
