# IEA Wind Task 37 wind farm layout optimization case study: case 1 (Baker et al., AIAA 2019-0540).
# The figures are the study's, as windIO (Apache-2.0) and PyWake (MIT) carry them. The start is its example layout.
format: 1
name: iea37-1-36
description: IEA Task 37 case 1, 36 turbines in a circle
medium: air
turbine:
  diameter_m: 130
  rated_power_kw: 3350
  cubic_from_ms: 4
  cut_in_ms: 4
  rated_ms: 9.8
  cut_out_ms: 25
  thrust_coefficient: 0.8888888888888888    # 8/9 at every speed
wake: {model: iea37-gaussian}
objective: aep
layout:
  kind: free
  count: 36
  min_spacing_m: 260
  boundary: {center_m: [0, 0], radius_m: 2000}
  start:
    x_m: [0, 666.6667, 206.0113, -539.3447, -539.3447, 206.0113, 1333.3333, 1154.7005, 666.6667, 0, -666.6667,
      -1154.7005, -1333.3333, -1154.7005, -666.6667, 0, 666.6667, 1154.7005, 2000, 1879.3852, 1532.0889, 1000,
      347.2964, -347.2964, -1000, -1532.0889, -1879.3852, -2000, -1879.3852, -1532.0889, -1000, -347.2964,
      347.2964, 1000, 1532.0889, 1879.3852]
    y_m: [0, 0, 634.0377, 391.8568, -391.8568, -634.0377, 0, 666.6667, 1154.7005, 1333.3333, 1154.7005, 666.6667,
      0, -666.6667, -1154.7005, -1333.3333, -1154.7005, -666.6667, 0, 684.0403, 1285.5752, 1732.0508,
      1969.6155, 1969.6155, 1732.0508, 1285.5752, 684.0403, 0, -684.0403, -1285.5752, -1732.0508, -1969.6155,
      -1969.6155, -1732.0508, -1285.5752, -684.0403]
resource:
  convention: from
  directions_deg: [0, 22.5, 45, 67.5, 90, 112.5, 135, 157.5, 180, 202.5, 225, 247.5, 270, 292.5, 315, 337.5]
  probabilities: [0.025, 0.024, 0.029, 0.036, 0.063, 0.065, 0.1, 0.122, 0.063, 0.038, 0.039, 0.083, 0.213, 0.046, 0.032,
    0.022]
  speed: {bins_ms: [9.8], probabilities: [[1]]}
