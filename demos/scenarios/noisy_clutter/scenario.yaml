# The experiment of Chakravorty and Kumar's paper, on a map of our own: a unicycle with 30% noise, in clutter of
# which some is only suspected. Try it with both GPRM and GRRT.
name: noisy_clutter
planner: GRRT
min_success: 0.85
environment:
  min: [0, 0]
  max: [20, 20]
  obstacles:
    - {type: polygon, points: [[4, 0], [5, 0], [5, 6], [9, 6], [9, 7], [4, 7]]}
    - {type: polygon, points: [[0, 10], [6, 10], [6, 15], [5, 15], [5, 11], [0, 11]]}
    - {type: polygon, points: [[12, 13], [20, 13], [20, 14], [13, 14], [13, 16.5], [12, 16.5]]}
    - {type: box, center: [13, 4], size: [1, 5], angle: 0.3}
    - {type: box, center: [16.5, 9], size: [3, 1], angle: -0.4}
    - {type: circle, center: [11.5, 9.5], radius: 1}
    - {type: circle, center: [8, 18.5], radius: 0.8}
    - {type: circle, center: [9, 2.5], radius: 1.2, probability: 0.5}
    - {type: circle, center: [11, 13], radius: 1.3, probability: 0.3}
    - {type: box, center: [2, 17], size: [2, 2], probability: 0.7}
robots:
  - {type: unicycle, noise: 0.3, start: [2, 2, 1.57], goal: [17.5, 17], goal_tolerance: [0.4, 0.2, 0.2]}
