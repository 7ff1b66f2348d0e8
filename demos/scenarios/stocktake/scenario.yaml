# A cart and a drone count the stock on two racks. The cart reads the low shelves, and only the drone gets to the high ones.
name: stocktake
environment:
  min: [0, 0, 0]
  max: [9, 7, 3.5]
  obstacles:
    - {name: west_rack, type: box, center: [3, 4, 1.25], size: [0.8, 3.6, 2.5]}
    - {name: east_rack, type: box, center: [6, 4, 1.25], size: [0.8, 3.6, 2.5]}
    - {name: conveyor, type: box, center: [4.5, 1.6, 0.95], size: [3.8, 0.5, 0.2]}
  regions:
    - {name: west_low, type: box, center: [2, 4.8, 0.3], size: [0.6, 0.6, 0.6]}
    - {name: aisle_low, type: box, center: [4.5, 4.8, 0.3], size: [0.6, 0.6, 0.6]}
    - {name: aisle_high, type: box, center: [4.5, 3.2, 2], size: [0.6, 0.6, 0.6]}
    - {name: east_high, type: box, center: [7.2, 4.8, 2], size: [0.6, 0.6, 0.6]}
robots:
  - {name: cart, type: diff_drive, height: 0.6, start: [4.5, 0.6, 1.571], goal: [4.5, 0.6, 1.571]}
  - {name: drone, type: quad3d_v0, max_speed: 1, start: [7.5, 0.8, 0.6], goal: [7.5, 0.8, 0.6]}
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    count: {robot: r, at: s}
