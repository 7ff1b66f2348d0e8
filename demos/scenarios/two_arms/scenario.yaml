# Both arms reach the cubes and the tray. Only one reaches the baton, and only the other its bin.
name: two_arms
environment:
  obstacles:
    - {name: table, type: box, center: [0.45, 0, -0.015], size: [1.7, 1.3, 0.03]}
  objects:
    - {name: a, type: box, center: [0.38, -0.3, 0.02], size: [0.04, 0.04, 0.04], rpy: [0, 0, 0.3]}
    - {name: b, type: box, center: [0.52, -0.3, 0.02], size: [0.04, 0.04, 0.04], rpy: [0, 0, 0.9]}
    - {name: c, type: box, center: [0.38, -0.16, 0.02], size: [0.04, 0.04, 0.04]}
    - {name: d, type: box, center: [0.52, -0.16, 0.02], size: [0.04, 0.04, 0.04], rpy: [0, 0, 0.5]}
    - {name: baton, type: box, center: [-0.15, -0.42, 0.015], size: [0.2, 0.03, 0.03], rpy: [0, 0, 0.2]}
  regions:
    - {name: pile, type: box, center: [0.45, -0.23, 0.05], size: [0.26, 0.26, 0.1]}
    - {name: tray, type: box, center: [0.45, 0.25, 0.05], size: [0.26, 0.26, 0.1]}
    - {name: rack, type: box, center: [-0.15, -0.42, 0.05], size: [0.26, 0.26, 0.1]}
    - {name: bin, type: box, center: [1.1, 0.42, 0.05], size: [0.26, 0.26, 0.1]}
robots:
  - name: west
    type: urdf
    file: ../stacking/stacker.urdf
    srdf: ../stacking/stacker.srdf
    start: [0, -0.3, 1.6, 0, 1.84, 0]
    max_accel: 5
    gripper: {link: palm, approach: z, closing: y, opening: 0.075, offset: 0.075, time: 0.3}
  - name: east
    type: urdf
    file: ../stacking/stacker.urdf
    srdf: ../stacking/stacker.srdf
    position: [0.9, 0, 0]
    rpy: [0, 0, 3.14159]
    start: [0, -0.3, 1.6, 0, 1.84, 0]
    max_accel: 5
    gripper: {link: palm, approach: z, closing: y, opening: 0.075, offset: 0.075, time: 0.3}
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    take: {robot: r, grasp: x}
    put: {robot: r, release: x, in: p}
    pass: {robot: r, give: x, to: s}
