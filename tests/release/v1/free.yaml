format: 1
turbine: {diameter_m: 20, rated_power_kw: 1000, cut_in_ms: 0.7, rated_ms: 2.4, cut_out_ms: 4.5, cubic_from_ms: 
    0.1, thrust_coefficient: 0.8, availability: 0.9, survival_ms: 6}
resource:
  convention: toward
  directions_deg: [10, 190]
  probabilities: [0.6, 0.4]
  sectors: false
  speed:
    bins_ms: [1, 2]
    probabilities:
    - [0.5, 0.5]
    - [0.2, 0.8]
wake: {model: iea37-gaussian, decay: 0.03}
layout:
  kind: free
  count: 2
  min_spacing_m: 60
  boundary:
  - - [0, 0]
    - [900, 0]
    - [900, 900]
    - [0, 900]
  start:
  - [9, 9]
  - [99, 500]
objective: aep
