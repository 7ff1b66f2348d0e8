# Figure 6d of C3's paper: a hidden wall breaks the contract, so the robot plans again and moves the barrel.
name: hallway_blocked
planner: C3
environment:
  min: [0, 0]
  max: [10, 11]
  obstacles:
    - {type: box, center: [5, 5], size: [5, 6]}
    - {type: box, center: [5, 8.375], size: [0.2, 0.75]}
    - {type: box, center: [5, 10.625], size: [0.2, 0.75]}
    - {type: circle, center: [9.252, 3], radius: 0.3, known: false}
    - {type: circle, center: [9.243, 4.6], radius: 0.3, known: false}
    - {type: circle, center: [8.262, 6.2], radius: 0.3, known: false}
    - {type: box, center: [8.75, 7.5], size: [2.5, 0.3], known: false}
  objects:
    - {type: circle, center: [5, 9.5], radius: 0.42, name: barrel}
robots:
  - {type: minitaur, start: [6, 1, 0], goal: [9, 10]}
