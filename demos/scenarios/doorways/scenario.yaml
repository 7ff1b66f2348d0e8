# Figure 5 of C3's paper: five blocked doorways, two bystanders, and pillars that only the range scan shows.
name: doorways
planner: C3
environment:
  min: [0, 0]
  max: [18, 10]
  obstacles:
    - {type: box, center: [9, 3.525], size: [0.2, 7.05]}
    - {type: box, center: [9, 9.275], size: [0.2, 1.45]}
    - {type: box, center: [0.725, 5], size: [1.45, 0.2]}
    - {type: box, center: [9.0, 5], size: [12.1, 0.2]}
    - {type: box, center: [17.275, 5], size: [1.45, 0.2]}
    - {type: box, center: [4.5, 5.725], size: [0.2, 1.45]}
    - {type: box, center: [4.5, 8.975], size: [0.2, 2.05]}
    - {type: box, center: [13.5, 5.875], size: [0.2, 1.75]}
    - {type: box, center: [13.5, 9.125], size: [0.2, 1.75]}
    - {type: circle, center: [2, 2.9], radius: 0.25, known: false}
    - {type: circle, center: [7.2, 8.3], radius: 0.25, known: false}
    - {type: circle, center: [11.8, 6.6], radius: 0.25, known: false}
    - {type: circle, center: [16, 2.7], radius: 0.25, known: false}
  objects:
    - {type: circle, center: [9, 7.8], radius: 0.42, name: barrel1}
    - {type: circle, center: [2.2, 5], radius: 0.42, name: barrel2}
    - {type: circle, center: [15.8, 5], radius: 0.42, name: barrel3}
    - {type: circle, center: [4.5, 7.2], radius: 0.42, name: barrel4}
    - {type: circle, center: [13.5, 7.5], radius: 0.42, name: barrel5}
    - {type: circle, center: [6, 2], radius: 0.42, name: barrel6}
    - {type: circle, center: [12, 2.5], radius: 0.42, name: barrel7}
robots:
  - {type: minitaur, start: [2, 1.5, 0], goal: [16, 1.5]}
