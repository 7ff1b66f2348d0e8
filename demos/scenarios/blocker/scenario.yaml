name: blocker
planner: SMAP
environment:
  min: [0, 0]
  max: [8.5, 6]
  obstacles:
  - type: box
    center: [5, 0.909]
    size: [1, 1.819]
  - type: box
    center: [5, 4.359]
    size: [1, 3.281]
  objects:
  - type: box
    center: [4.75, 2.269]
    size: [0.5, 0.5]
    name: crate
  - type: box
    center: [7, 4.251]
    size: [0.25, 0.25]
    name: parcel
  regions:
  - type: box
    center: [4.75, 2.269]
    size: [0.9, 0.9]
    name: gap
  - type: box
    center: [7, 4.251]
    size: [0.9, 0.9]
    name: shelf
  - type: box
    center: [1.2, 5]
    size: [0.9, 0.9]
    name: dock
  - type: box
    center: [1.2, 1]
    size: [0.9, 0.9]
    name: spare
robots:
- type: car
  start: [2.5, 3, 0]
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
