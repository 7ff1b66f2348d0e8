# After Burns and Brock: a cylindrical base in cubicles, whose furniture was seen to within `sigma`.
# The passage along the south wall leaves the base 10 cm on each side.
name: cubicles_base
sensor: {model: pose, sigma: 0.08}
min_success: 0.95
environment:
  min: [0, 0]
  max: [8, 6]
  obstacles:
    - {name: south wall, type: box, center: [4, -0.05, 0.7], size: [8.2, 0.1, 1.4]}
    - {name: north wall, type: box, center: [4, 6.05, 0.7], size: [8.2, 0.1, 1.4]}
    - {name: west wall, type: box, center: [-0.05, 3, 0.7], size: [0.1, 6, 1.4]}
    - {name: east wall, type: box, center: [8.05, 3, 0.7], size: [0.1, 6, 1.4]}
    - {name: south partition 1, type: box, center: [0.8, 2.05, 0.7], size: [1.6, 0.1, 1.4]}
    - {name: south partition 2, type: box, center: [4.15, 2.05, 0.7], size: [2.5, 0.1, 1.4]}
    - {name: south partition 3, type: box, center: [7.35, 2.05, 0.7], size: [1.3, 0.1, 1.4]}
    - {name: north partition 1, type: box, center: [0.6, 3.95, 0.7], size: [1.2, 0.1, 1.4]}
    - {name: north partition 2, type: box, center: [3.8, 3.95, 0.7], size: [2.6, 0.1, 1.4]}
    - {name: north partition 3, type: box, center: [7.2, 3.95, 0.7], size: [1.6, 0.1, 1.4]}
    - {name: south divider, type: box, center: [3.95, 1.4, 0.7], size: [0.1, 1.2, 1.4]}
    - {name: north divider, type: box, center: [3.95, 5, 0.7], size: [0.1, 2, 1.4]}
    - {name: desk 1, type: box, center: [3.55, 1.65, 0.375], size: [0.7, 0.7, 0.75]}
    - {name: desk 2, type: box, center: [7.65, 0.8, 0.375], size: [0.7, 1.6, 0.75]}
    - {name: desk 3, type: box, center: [0.8, 5.65, 0.375], size: [1.6, 0.7, 0.75]}
    - {name: desk 4, type: box, center: [4.35, 5.25, 0.375], size: [0.7, 1.5, 0.75]}
    - {name: cabinet, type: box, center: [3.95, 3.7, 0.6], size: [0.9, 0.4, 1.2]}
robots:
  - {type: urdf, file: base.urdf, base: planar, start: [1, 1, 0], goal: [7, 5, 0]}
