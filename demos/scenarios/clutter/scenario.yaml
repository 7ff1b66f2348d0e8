# Figure 4 of C3's paper: a block to take across a field of known obstacles.
name: clutter
planner: C3
environment:
  min: [0, 0]
  max: [14, 14]
  obstacles:
    - {type: box, center: [12.016, 11.926], size: [0.886, 0.452], angle: 2.25}
    - {type: box, center: [2.122, 2.434], size: [0.627, 0.555], angle: 1.78}
    - {type: box, center: [10.69, 9.596], size: [0.355, 0.727], angle: 1.84}
    - {type: box, center: [8.867, 4.89], size: [0.333, 0.517], angle: 1.11}
    - {type: box, center: [8.165, 8.175], size: [0.755, 0.678], angle: 1.15}
    - {type: box, center: [7.893, 3.242], size: [0.897, 0.439], angle: 1.82}
    - {type: box, center: [6.237, 5.829], size: [0.304, 0.838], angle: 1.43}
    - {type: box, center: [9.453, 12.443], size: [0.321, 0.823], angle: 2.48}
    - {type: box, center: [11.943, 7.486], size: [0.474, 0.595], angle: 0.03}
    - {type: box, center: [5.68, 11.31], size: [0.562, 0.496], angle: 0.29}
    - {type: box, center: [4.097, 1.762], size: [0.659, 0.314], angle: 2.06}
    - {type: box, center: [3.94, 5.071], size: [0.638, 0.89], angle: 2.61}
    - {type: box, center: [11.487, 4.45], size: [0.741, 0.498], angle: 0.75}
    - {type: box, center: [9.693, 2.146], size: [0.503, 0.386], angle: 1.82}
    - {type: box, center: [2.669, 7.246], size: [0.404, 0.51], angle: 1.98}
    - {type: box, center: [6.152, 9.387], size: [0.771, 0.754], angle: 1.18}
    - {type: box, center: [1.851, 5.486], size: [0.586, 0.82], angle: 2.2}
    - {type: box, center: [1.779, 9.524], size: [0.795, 0.5], angle: 2.32}
    - {type: box, center: [8.366, 10.302], size: [0.816, 0.756], angle: 0.63}
    - {type: box, center: [5.996, 2.723], size: [0.846, 0.61], angle: 1.4}
  objects:
    - {type: box, center: [2.5, 12], size: [0.4, 0.4], name: block, goal: [12.5, 1.5], goal_tolerance: 0.2}
robots:
  - {type: minitaur, start: [1, 13, 0]}
