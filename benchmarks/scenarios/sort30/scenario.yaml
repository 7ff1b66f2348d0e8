name: sort30-1
planner: SMAP
environment:
  min: [0, 0]
  max: [14, 14]
  obstacles:
  - type: box
    center: [3, 3]
    size: [0.21, 0.417]
    angle: 0.94
  - type: box
    center: [3, 5]
    size: [0.352, 0.287]
    angle: 0.42
  - type: box
    center: [3, 7]
    size: [0.212, 0.289]
    angle: 0.44
  - type: box
    center: [3, 9]
    size: [0.398, 0.293]
    angle: 0.23
  - type: box
    center: [3, 11]
    size: [0.288, 0.384]
    angle: 0.29
  - type: box
    center: [5, 3]
    size: [0.209, 0.535]
    angle: 0.56
  - type: box
    center: [5, 5]
    size: [0.457, 0.274]
    angle: 0.99
  - type: box
    center: [5, 7]
    size: [0.544, 0.248]
    angle: 0.33
  - type: box
    center: [5, 9]
    size: [0.489, 0.484]
    angle: 0.94
  - type: box
    center: [5, 11]
    size: [0.369, 0.532]
    angle: 0.67
  - type: box
    center: [7, 3]
    size: [0.321, 0.435]
    angle: 0.88
  - type: box
    center: [7, 5]
    size: [0.538, 0.402]
    angle: 0.59
  - type: box
    center: [7, 7]
    size: [0.214, 0.297]
    angle: 0.8
  - type: box
    center: [7, 9]
    size: [0.366, 0.269]
    angle: 0.55
  - type: box
    center: [7, 11]
    size: [0.481, 0.47]
    angle: 0.37
  - type: box
    center: [9, 3]
    size: [0.376, 0.403]
    angle: 0.78
  - type: box
    center: [9, 5]
    size: [0.408, 0.357]
    angle: 0.49
  - type: box
    center: [9, 7]
    size: [0.212, 0.217]
    angle: 0.7
  - type: box
    center: [9, 9]
    size: [0.593, 0.437]
    angle: 0.39
  - type: box
    center: [9, 11]
    size: [0.268, 0.401]
    angle: 0.98
  - type: box
    center: [11, 3]
    size: [0.508, 0.416]
    angle: 0.86
  - type: box
    center: [11, 5]
    size: [0.293, 0.406]
    angle: 0.95
  - type: box
    center: [11, 7]
    size: [0.431, 0.384]
    angle: 0.27
  - type: box
    center: [11, 9]
    size: [0.419, 0.583]
    angle: 0.01
  - type: box
    center: [11, 11]
    size: [0.513, 0.528]
    angle: 0.89
  objects:
  - type: box
    center: [2, 8]
    size: [0.25, 0.25]
    name: o5
  - type: box
    center: [8, 10]
    size: [0.25, 0.25]
    name: o19
  - type: box
    center: [4, 10]
    size: [0.25, 0.25]
    name: o28
  - type: box
    center: [2, 10]
    size: [0.25, 0.25]
    name: o26
  - type: box
    center: [6, 2]
    size: [0.25, 0.25]
    name: o25
  - type: box
    center: [6, 4]
    size: [0.25, 0.25]
    name: o3
  - type: box
    center: [8, 2]
    size: [0.25, 0.25]
    name: o9
  - type: box
    center: [8, 6]
    size: [0.25, 0.25]
    name: o4
  - type: box
    center: [6, 6]
    size: [0.25, 0.25]
    name: o16
  - type: box
    center: [8, 8]
    size: [0.25, 0.25]
    name: o15
  - type: box
    center: [2, 6]
    size: [0.25, 0.25]
    name: o22
  - type: box
    center: [2, 4]
    size: [0.25, 0.25]
    name: o13
  - type: box
    center: [10, 8]
    size: [0.25, 0.25]
    name: o7
  - type: box
    center: [4, 8]
    size: [0.25, 0.25]
    name: o23
  - type: box
    center: [2, 2]
    size: [0.25, 0.25]
    name: o20
  - type: box
    center: [4, 6]
    size: [0.25, 0.25]
    name: o1
  - type: box
    center: [12, 6]
    size: [0.25, 0.25]
    name: o14
  - type: box
    center: [10, 10]
    size: [0.25, 0.25]
    name: o18
  - type: box
    center: [8, 4]
    size: [0.25, 0.25]
    name: o29
  - type: box
    center: [6, 8]
    size: [0.25, 0.25]
    name: o10
  - type: box
    center: [4, 4]
    size: [0.25, 0.25]
    name: o21
  - type: box
    center: [12, 10]
    size: [0.25, 0.25]
    name: o8
  - type: box
    center: [12, 2]
    size: [0.25, 0.25]
    name: o30
  - type: box
    center: [4, 2]
    size: [0.25, 0.25]
    name: o6
  - type: box
    center: [12, 8]
    size: [0.25, 0.25]
    name: o2
  - type: box
    center: [10, 4]
    size: [0.25, 0.25]
    name: o24
  - type: box
    center: [12, 4]
    size: [0.25, 0.25]
    name: o11
  - type: box
    center: [10, 6]
    size: [0.25, 0.25]
    name: o12
  - type: box
    center: [6, 10]
    size: [0.25, 0.25]
    name: o17
  - type: box
    center: [10, 2]
    size: [0.25, 0.25]
    name: o27
  regions:
  - type: box
    center: [2, 2]
    size: [0.9, 0.9]
    name: p1
  - type: box
    center: [4, 2]
    size: [0.9, 0.9]
    name: p2
  - type: box
    center: [6, 2]
    size: [0.9, 0.9]
    name: p3
  - type: box
    center: [8, 2]
    size: [0.9, 0.9]
    name: p4
  - type: box
    center: [10, 2]
    size: [0.9, 0.9]
    name: p5
  - type: box
    center: [12, 2]
    size: [0.9, 0.9]
    name: p6
  - type: box
    center: [2, 4]
    size: [0.9, 0.9]
    name: p7
  - type: box
    center: [4, 4]
    size: [0.9, 0.9]
    name: p8
  - type: box
    center: [6, 4]
    size: [0.9, 0.9]
    name: p9
  - type: box
    center: [8, 4]
    size: [0.9, 0.9]
    name: p10
  - type: box
    center: [10, 4]
    size: [0.9, 0.9]
    name: p11
  - type: box
    center: [12, 4]
    size: [0.9, 0.9]
    name: p12
  - type: box
    center: [2, 6]
    size: [0.9, 0.9]
    name: p13
  - type: box
    center: [4, 6]
    size: [0.9, 0.9]
    name: p14
  - type: box
    center: [6, 6]
    size: [0.9, 0.9]
    name: p15
  - type: box
    center: [8, 6]
    size: [0.9, 0.9]
    name: p16
  - type: box
    center: [10, 6]
    size: [0.9, 0.9]
    name: p17
  - type: box
    center: [12, 6]
    size: [0.9, 0.9]
    name: p18
  - type: box
    center: [2, 8]
    size: [0.9, 0.9]
    name: p19
  - type: box
    center: [4, 8]
    size: [0.9, 0.9]
    name: p20
  - type: box
    center: [6, 8]
    size: [0.9, 0.9]
    name: p21
  - type: box
    center: [8, 8]
    size: [0.9, 0.9]
    name: p22
  - type: box
    center: [10, 8]
    size: [0.9, 0.9]
    name: p23
  - type: box
    center: [12, 8]
    size: [0.9, 0.9]
    name: p24
  - type: box
    center: [2, 10]
    size: [0.9, 0.9]
    name: p25
  - type: box
    center: [4, 10]
    size: [0.9, 0.9]
    name: p26
  - type: box
    center: [6, 10]
    size: [0.9, 0.9]
    name: p27
  - type: box
    center: [8, 10]
    size: [0.9, 0.9]
    name: p28
  - type: box
    center: [10, 10]
    size: [0.9, 0.9]
    name: p29
  - type: box
    center: [12, 10]
    size: [0.9, 0.9]
    name: p30
  - type: box
    center: [2, 12]
    size: [0.9, 0.9]
    name: p31
robots:
- type: car
  start: [0.7, 0.7, 0]
task:
  domain: ../../../demos/scenarios/sort/domain.pddl
  problem: problem.pddl
  actions:
    pick: {grasp: o}
    place: {release: o, in: p}
