format: 1
turbine:
  diameter_m: 20
  curve:
    speed_ms: [1, 2, 4]
    power_kw: [9, 900, 900]
    ct: [0.8, 0.7, 0.2]
resource:
  convention: toward
  directions_deg: [10, 190]
  probabilities: [0.6, 0.4]
  speed:
    weibull:
      a_ms: [2, 2.2]
      k: 3
layout:
  kind: fixed
  x_m: [100, 500]
  y_m: [300, 300]
  ids: [A, B]
  min_spacing_m: 40
  boundary:
    corners_m:
    - [0, 0]
    - [900, 0]
    - [900, 900]
    - [0, 900]
    holes_m:
    - - [700, 700]
      - [800, 700]
      - [800, 800]
  exclusions:
  - center_m: [300, 700]
    radius_m: 50
network:
  substations:
    x_m: 10
    y_m: 10
    within:
    - [0, 0]
    - [900, 0]
    - [900, 900]
    - [0, 900]
  voltage_kv: 33
  max_feeders: 3
  disconnectors: true
  failures:
    busbar: {failures_per_year: 0.01, repair_h: 100}
wiring:
  topology: u-ring
  voltage_kv: 33
  substations:
  - {id: S1, x_m: 10, y_m: 10}
  junctions:
  - {id: J, x_m: 200, y_m: 50}
  transformers:
  - {mva: 10, substation: S1}
  cables:
  - from: S1
    to: A
    device: fuse
    path_m:
    - [10, 10]
    - [10, 300]
    - [100, 300]
    length_m: 380
  - {from: S1, to: J, type: cu-95, far_device: disconnector}
  - {from: J, to: B}
  - {from: A, to: B, normally_open: true}
