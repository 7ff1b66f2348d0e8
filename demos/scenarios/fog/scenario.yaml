# A band of cells that are each occupied with a probability of 0.04, and one clear lane.
name: fog
planner: GPRM
environment: {map: fog.yaml}
robots:
- type: unicycle
  noise: 0.2
  start: [2, 2.5, 0]
  goal: [14, 2.5]
  goal_tolerance: [0.4, 0.6, 0]
min_success: 0.9
