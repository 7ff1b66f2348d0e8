# An arm packs three parts once the cart has docked. A drone then inspects the tray, and the cart takes the order away.
name: work_cell
environment:
  min: [-2.5, -2, -0.7]
  max: [2.5, 2, 1.6]
  obstacles:
    - {name: bench, type: box, center: [0.25, 0, -0.35], size: [1, 1, 0.7]}
    - {name: rack, type: box, center: [-1.2, 0.9, 0.1], size: [0.5, 1.4, 1.6]}
  objects:
    - {name: a, type: box, center: [0.36, -0.3, 0.02], size: [0.04, 0.04, 0.04], rpy: [0, 0, 0.3]}
    - {name: b, type: box, center: [0.5, -0.3, 0.02], size: [0.04, 0.04, 0.04], rpy: [0, 0, 0.9]}
    - {name: c, type: box, center: [0.43, -0.16, 0.02], size: [0.04, 0.04, 0.04]}
  regions:
    - {name: tray, type: box, center: [0.45, 0.25, 0.05], size: [0.26, 0.26, 0.1]}
    - {name: over_tray, type: box, center: [0.5, 0.3, 0.45], size: [0.15, 0.15, 0.15]}
    - {name: dock, type: box, center: [1.2, 0.25, -0.6], size: [0.3, 0.3, 0.2]}
    - {name: dispatch, type: box, center: [-1.9, -1.4, -0.6], size: [0.5, 0.5, 0.2]}
robots:
  - name: packer
    type: urdf
    file: ../stacking/stacker.urdf
    srdf: ../stacking/stacker.srdf
    start: [-0.8, -0.3, 1.6, 0, 1.84, 0]
    max_accel: 5
    gripper: {link: palm, approach: z, closing: y, opening: 0.075, offset: 0.075, time: 0.3}
  - {name: cart, type: diff_drive, height: 0.7, start: [1.8, -1.4, 1.571]}
  - {name: drone, type: quad3d_v0, max_speed: 1, start: [1.8, 1.5, 0.3], goal: [1.8, 1.5, 0.3]}
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    arrive: {robot: r, at: dock}
    take: {robot: r, grasp: x}
    pack: {robot: r, release: x, in: tray}
    inspect: {robot: r, at: over_tray}
    leave: {robot: r, at: dock}
    ship: {robot: r, at: dispatch}
