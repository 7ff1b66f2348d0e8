name: sample
planner: SMAP
environment:
  min: [0, 0]
  max: [6, 1.4]
  obstacles:
    - {type: box, center: [3.5, 0.7], size: [0.1, 1.4], name: door, while: (closed d)}
    - {type: polygon, points: [[0, 0], [0.3, 0], [0, 0.3]], height: 1}
    - {type: circle, center: [5.8, 0.2], radius: 0.1, probability: 0.5, known: false}
  objects:
    - {name: parcel, type: box, center: [1.4, 0.7], size: [0.2, 0.2], angle: 0.1}
  regions:
    - {name: shelf, type: box, center: [1.4, 0.7], size: [0.6, 0.6]}
    - {name: switch, type: circle, center: [2.4, 0.7], radius: 0.3}
    - {name: dock, type: box, center: [4.8, 0.7], size: [0.6, 0.6]}
robots:
  - {type: car, start: [0.5, 0.7], max_accel: 1, size: [0.5, 0.25]}
task:
  domain: domain.pddl
  problem: problem.pddl
  reach: 0.1
  action_speed: 0.2
  actions:
    pick: {grasp: o}
    place: {release: "?o", in: p}
    press: {at: switch}
