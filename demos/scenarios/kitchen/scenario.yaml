name: kitchen
environment:
  obstacles:
    - {name: counter, type: box, center: [0.3, 0, -0.015], size: [1.1, 1.7, 0.03]}
    - {name: machine, type: box, center: [0.72, -0.02, 0.16], size: [0.12, 0.18, 0.32]}
    - {name: spout, type: box, center: [0.62, -0.02, 0.29], size: [0.08, 0.08, 0.06]}
    - {name: drip_tray, type: box, center: [0.59, -0.02, 0.04], size: [0.14, 0.16, 0.08]}
  fixtures:
    - {name: cupboard, file: cupboard.urdf, position: [0.3, 0.54, 0], rpy: [0, 0, 1.06]}
    - {name: chest, file: chest.urdf, position: [0.32, -0.52, 0], rpy: [0, 0, -1.02]}
  objects:
    - {name: mug, type: cylinder, center: [0.334, 0.601, 0.175], radius: 0.03, height: 0.11, max_tilt: 0.1, mass: 0.4}
    - {name: tea, type: box, center: [0.38, -0.16, 0.025], size: [0.04, 0.06, 0.05], rpy: [0, 0, 0.4], mass: 0.1}
  regions:
    - {name: under_spout, type: box, center: [0.6, -0.02, 0.15], size: [0.09, 0.09, 0.14]}
    - {name: over_button, type: box, center: [0.62, -0.02, 0.42], size: [0.01, 0.01, 0.01]}
    - {name: button, type: box, center: [0.62, -0.02, 0.342], size: [0.01, 0.01, 0.006]}
robots:
  - type: urdf
    file: ../stacking/stacker.urdf
    srdf: ../stacking/stacker.srdf
    start: ready
    max_accel: 5
    max_jerk: 50
    max_effort: urdf
    margin: 0.005
    gripper: {link: palm, approach: z, closing: y, opening: 0.075, offset: 0.075, time: 0.3}
    constraints:
      - {max_speed: 1}
task:
  domain: domain.pddl
  problem: problem.pddl
  actions:
    open-door: {move: cupboard/hinge, to: 1.6, by: cupboard/handle}
    shut-door: {move: cupboard/hinge, to: 0, by: cupboard/handle}
    open-drawer: {move: chest/slide, to: 0.18, by: chest/handle}
    shut-drawer: {move: chest/slide, to: 0, by: chest/handle}
    take: {grasp: x}
    stow: {release: x, onto: chest/drawer}
    serve: {release: x, onto: drip_tray, in: under_spout}
    aim: {tool_at: over_button}
    press:
      tool_at: button
      constraints:
        - {line: {direction: z}, angle_tolerance: 0.02, max_speed: 0.05}
