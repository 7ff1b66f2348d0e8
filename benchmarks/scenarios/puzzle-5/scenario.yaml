name: puzzle-5
planner: SMAP
environment:
  min: [0, 0]
  max: [7.5, 7.5]
  obstacles:
  - type: box
    center: [2.85, 3.45]
    size: [0.3, 0.3]
  - type: box
    center: [2.85, 5.25]
    size: [0.3, 0.3]
  - type: box
    center: [4.65, 3.45]
    size: [0.3, 0.3]
  - type: box
    center: [4.65, 5.25]
    size: [0.3, 0.3]
  - type: box
    center: [3.4, 1.5]
    size: [1.8, 0.15]
  - type: box
    center: [0.7, 4.3]
    size: [0.15, 2.4]
  - type: box
    center: [6.8, 4.3]
    size: [0.15, 2.4]
  objects:
  - type: box
    center: [1.95, 6.15]
    size: [0.25, 0.25]
    name: o1
  - type: box
    center: [5.55, 4.35]
    size: [0.25, 0.25]
    name: o2
  - type: box
    center: [1.95, 4.35]
    size: [0.25, 0.25]
    name: o3
  - type: box
    center: [3.75, 6.15]
    size: [0.25, 0.25]
    name: o4
  - type: box
    center: [1.95, 2.55]
    size: [0.25, 0.25]
    name: o5
  - type: box
    center: [3.75, 4.35]
    size: [0.25, 0.25]
    name: o6
  - type: box
    center: [3.75, 2.55]
    size: [0.25, 0.25]
    name: o7
  - type: box
    center: [5.55, 6.15]
    size: [0.25, 0.25]
    name: o8
  - type: box
    center: [5.55, 2.55]
    size: [0.25, 0.25]
    name: o9
  regions:
  - type: box
    center: [1.95, 6.15]
    size: [0.9, 0.9]
    name: p1
  - type: box
    center: [3.75, 6.15]
    size: [0.9, 0.9]
    name: p2
  - type: box
    center: [5.55, 6.15]
    size: [0.9, 0.9]
    name: p3
  - type: box
    center: [1.95, 4.35]
    size: [0.9, 0.9]
    name: p4
  - type: box
    center: [3.75, 4.35]
    size: [0.9, 0.9]
    name: p5
  - type: box
    center: [5.55, 4.35]
    size: [0.9, 0.9]
    name: p6
  - type: box
    center: [1.95, 2.55]
    size: [0.9, 0.9]
    name: p7
  - type: box
    center: [3.75, 2.55]
    size: [0.9, 0.9]
    name: p8
  - type: box
    center: [5.55, 2.55]
    size: [0.9, 0.9]
    name: p9
  - type: box
    center: [5.55, 0.75]
    size: [0.9, 0.9]
    name: p10
robots:
- type: car
  start: [0.8, 0.7, 0]
task:
  domain: ../../../demos/scenarios/puzzle/domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
