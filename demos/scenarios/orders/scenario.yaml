# Three robots of different kinds take six orders from the shelves to the docks.
name: orders
environment:
  min: [0, 0]
  max: [10, 8.5]
  obstacles:
    - {name: shelf_a, type: box, center: [5, 3.6], size: [6, 0.8]}
    - {name: shelf_b, type: box, center: [5, 6.1], size: [6, 0.8]}
  regions:
    - {name: a1, type: box, center: [2.5, 4.7], size: [0.5, 0.5]}
    - {name: a2, type: box, center: [5, 4.7], size: [0.5, 0.5]}
    - {name: a3, type: box, center: [7.5, 4.7], size: [0.5, 0.5]}
    - {name: b1, type: box, center: [2.5, 7.2], size: [0.5, 0.5]}
    - {name: b2, type: box, center: [5, 7.2], size: [0.5, 0.5]}
    - {name: b3, type: box, center: [7.5, 7.2], size: [0.5, 0.5]}
    - {name: west, type: box, center: [2, 1.8], size: [0.7, 0.7]}
    - {name: east, type: box, center: [8, 1.8], size: [0.7, 0.7]}
robots:
  - {name: ant, type: unicycle, start: [3.5, 0.6, 1.571]}
  - {name: bee, type: diff_drive, start: [5, 0.6, 1.571]}
  - {name: cricket, type: unicycle, radius: 0.25, start: [6.5, 0.6, 1.571]}
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    load: {robot: r, at: p}
    unload: {robot: r, at: p}
