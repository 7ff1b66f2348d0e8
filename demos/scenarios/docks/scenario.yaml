name: docks
planner: SMAP
environment:
  min: [0, 0]
  max: [8, 8]
  obstacles:
  - type: box
    center: [5.8, 1.15]
    size: [0.2, 2.3]
  - type: box
    center: [5.8, 5.85]
    size: [0.2, 4.3]
  - type: box
    center: [6.9, 2]
    size: [2.2, 0.2]
  - type: box
    center: [6.9, 4]
    size: [2.2, 0.2]
  - type: box
    center: [6.9, 6]
    size: [2.2, 0.2]
  objects:
  - type: box
    center: [2.5, 4]
    size: [0.25, 0.25]
    name: parcel
  regions:
  - type: box
    center: [6.8, 1]
    size: [0.9, 0.9]
    name: dock1
  - type: box
    center: [6.8, 3]
    size: [0.9, 0.9]
    name: dock2
  - type: box
    center: [6.8, 5]
    size: [0.9, 0.9]
    name: dock3
  - type: box
    center: [6.8, 7]
    size: [0.9, 0.9]
    name: dock4
  - type: box
    center: [2.5, 4]
    size: [0.9, 0.9]
    name: shelf
robots:
- type: car
  start: [1, 1, 0]
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
