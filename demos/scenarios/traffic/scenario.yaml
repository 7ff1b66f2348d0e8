# The near aisle is one-way, the dock is slow, a cart comes down the far aisle, and someone crosses unannounced.
name: traffic
environment:
  min: [0, 0]
  max: [16, 8]
  obstacles:
    - {type: box, center: [9, 0.5], size: [4, 1]}
    - {type: box, center: [9, 4], size: [4, 2.6]}
    - {type: box, center: [9, 7.4], size: [4, 1.2]}
    - {name: cart, type: box, center: [15, 6], size: [1.2, 0.9], path: [[6, 13, 6], [16, 5, 6], [20, 2, 7]]}
    - {name: person, type: circle, center: [13, 0.5], radius: 0.25, path: [[20, 13, 0.5], [27, 13.5, 7.5]], known: false}
  regions:
    - {name: aisle, type: box, center: [9, 1.85], size: [4, 1.7], direction: 3.14159}
    - {name: dock, type: box, center: [2.5, 2], size: [2, 4], max_speed: 0.4}
robots:
  - {type: diff_drive, max_speed: 1.2, max_accel: 1, sensor_range: 6, start: [1, 2, 0], goal: [15, 2, 0]}
