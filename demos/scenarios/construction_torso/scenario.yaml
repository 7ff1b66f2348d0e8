# After Burns and Brock: a torso with 14 degrees of freedom brings both arms from under a frame to above it.
name: construction_torso
sensor: {model: pose, sigma: 0.03}
min_success: 0.95
environment:
  obstacles:
    - {name: front beam, type: box, center: [0.6, 0, 1.25], size: [0.1, 1.8, 0.1]}
    - {name: far beam, type: box, center: [1.3, 0, 1.25], size: [0.1, 1.8, 0.1]}
    - {name: left beam, type: box, center: [0.475, 0.95, 1.25], size: [1.75, 0.1, 0.1]}
    - {name: right beam, type: box, center: [0.475, -0.95, 1.25], size: [1.75, 0.1, 0.1]}
    - {name: post 1, type: box, center: [1.3, 0.95, 0.6], size: [0.1, 0.1, 1.2]}
    - {name: post 2, type: box, center: [1.3, -0.95, 0.6], size: [0.1, 0.1, 1.2]}
    - {name: post 3, type: box, center: [-0.35, 0.95, 0.6], size: [0.1, 0.1, 1.2]}
    - {name: post 4, type: box, center: [-0.35, -0.95, 0.6], size: [0.1, 0.1, 1.2]}
robots:
  - type: urdf
    file: torso.urdf
    srdf: torso.srdf
    start: {left_shoulder_pitch: 1.1, left_elbow: -0.8, right_shoulder_pitch: 1.1, right_elbow: -0.8}
    goal: {left_shoulder_pitch: -0.9, left_elbow: 0.7, right_shoulder_pitch: -0.9, right_elbow: 0.7}
