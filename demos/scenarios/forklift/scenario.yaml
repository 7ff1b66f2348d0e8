# A forklift takes two pallets by their open sides, and keeps 20 cm from the rack and the walls.
name: forklift
environment:
  min: [0, 0]
  max: [18, 14]
  obstacles:
    - {name: rack, type: box, center: [9, 7], size: [1, 4]}
  objects:
    - {name: a, type: box, center: [4, 11], size: [1.2, 0.8], open_side: 0}
    - {name: b, type: box, center: [4, 4], size: [0.8, 1.2], open_side: [1.571, -1.571]}
  regions:
    - {name: in1, type: box, center: [4, 11], size: [1.8, 1.8]}
    - {name: in2, type: box, center: [4, 4], size: [1.8, 1.8]}
    - {name: out1, type: box, center: [15, 11], size: [1.8, 1.8]}
    - {name: out2, type: box, center: [15, 3], size: [1.8, 1.8]}
robots:
  - {type: forklift, margin: 0.2, start: [12, 7, 1.571], goal: [12, 7, 1.571]}
task:
  domain: ../sort/domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
