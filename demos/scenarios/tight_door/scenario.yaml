# The disk round robot and crate does not fit this door, so only the local contract can clear it.
name: tight_door
planner: C3
environment:
  min: [0, 0]
  max: [9, 6]
  obstacles:
    - {type: box, center: [4.5, 1.731], size: [0.8, 3.462]}
    - {type: box, center: [4.5, 5.181], size: [0.8, 1.638]}
  objects:
    - {type: box, center: [4.5, 3.912], size: [0.7, 0.7], name: crate}
robots:
  - {type: minitaur, start: [1, 3, 0], goal: [8, 3]}
