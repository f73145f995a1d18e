format: 1
name: Pair
grid: [S]
switching_h: 1
isolation_h: 0.5
units:
- {node: A, mean_power_mw: 1, rated_power_mw: 2, failures_per_year: 0.01, repair_h: 100}
- {node: B, mean_power_mw: 1}
sections:
- id: a
  from: S
  to: A
  device: breaker
  device_failure: {failures_per_year: 0.01, repair_h: 100}
  rating_mw: 9
  failures_per_year: 0.01
  repair_h: 100
- {id: b, from: A, to: B, failures_per_year_km: 0.1, length_km: 2, repair_h: 9}
- {id: c, from: B, to: S, normally_open: true, far_device: fuse, circuits: 2}
busbars:
- {node: S, failures_per_20_years: 0.1, repair_h: 5}
devices:
  fuse: {failures_per_year: 0.01, repair_h: 100}
power_distribution:
  levels: [0, 2]
  probabilities: [0.5, 0.5]
