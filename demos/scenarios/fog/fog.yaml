free_thresh: 0.0
image: fog.pgm
mode: scale
negate: 0
occupied_thresh: 1.0
origin:
- 0
- 0
- 0
resolution: 0.25
