format: 1
turbines:
- {id: A, x_m: 100, y_m: 300, energy_mwh: 1}
- {id: B, x_m: 500, y_m: 300}
network:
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
