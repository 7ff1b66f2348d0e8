# Where the walls of seen.yaml really are, in the same order.
name: doorway
environment:
  min: [0, 0]
  max: [9, 4]
  obstacles:
    - {type: box, center: [3, 0.3], size: [0.2, 3]}
    - {type: box, center: [3, 4.15], size: [0.2, 3]}
    - {type: box, center: [6, 0.75], size: [0.2, 3]}
    - {type: box, center: [6, 4.6], size: [0.2, 3]}
robots:
  - {type: disk, radius: 0.25, start: [1, 1], goal: [8, 1]}
