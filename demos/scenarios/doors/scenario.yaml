name: doors
planner: SMAP
environment:
  min: [0, 0]
  max: [12, 5]
  obstacles:
  - type: box
    center: [3, 0.377]
    size: [0.2, 0.754]
  - type: box
    center: [3, 3.477]
    size: [0.2, 3.046]
  - type: box
    center: [3, 1.354]
    size: [0.2, 1.2]
    while: (closed d1)
  - type: box
    center: [6, 0.908]
    size: [0.2, 1.817]
  - type: box
    center: [6, 4.008]
    size: [0.2, 1.983]
  - type: box
    center: [6, 2.417]
    size: [0.2, 1.2]
    while: (closed d3)
  - type: box
    center: [9, 1.383]
    size: [0.2, 2.766]
  - type: box
    center: [9, 4.483]
    size: [0.2, 1.034]
  - type: box
    center: [9, 3.366]
    size: [0.2, 1.2]
    while: (closed d2)
  objects:
  - type: box
    center: [1.8, 2.5]
    size: [0.25, 0.25]
    name: parcel
  regions:
  - type: box
    center: [1.5, 4.2]
    size: [0.9, 0.9]
    name: s-d1
  - type: box
    center: [4.5, 4.2]
    size: [0.9, 0.9]
    name: s-d3
  - type: box
    center: [7.5, 0.8]
    size: [0.9, 0.9]
    name: s-d2
  - type: box
    center: [1.8, 2.5]
    size: [0.9, 0.9]
    name: shelf
  - type: box
    center: [10.7, 2.464]
    size: [0.9, 0.9]
    name: dock
robots:
- type: car
  start: [0.6, 2.5, 1.57]
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
    press: {at: p}
