# Two doorways, seen too roughly for any path to be safe. Plan with --truth truth.yaml to let the robot look again.
name: doorway
sensor: {model: pose, sigma: 0.15}
min_success: 0.99
environment:
  min: [0, 0]
  max: [9, 4]
  obstacles:
    - {type: box, center: [3.1, 0.1], size: [0.2, 3]}
    - {type: box, center: [2.9, 4.05], size: [0.2, 3]}
    - {type: box, center: [5.85, 0.9], size: [0.2, 3]}
    - {type: box, center: [6.1, 4.8], size: [0.2, 3]}
robots:
  - {type: disk, radius: 0.25, start: [1, 1], goal: [8, 1]}
