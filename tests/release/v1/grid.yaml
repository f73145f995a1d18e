format: 1
turbine: {diameter_m: 20, rated_power_kw: 1000, cut_in_ms: 0.7, rated_ms: 2.4, cut_out_ms: 4.5, cubic_from_ms: 
    0.1, thrust_coefficient: 0.8, availability: 0.9, survival_ms: 6}
resource:
  convention: toward
  directions_deg: [10, 190]
  probabilities: [0.6, 0.4]
  sectors: true
  speed: {bins_ms: 2, probabilities: 1}
wake: {model: mosetti}
layout:
  kind: grid
  cell_m: 300
  count: 3
  boundary:
    center_deg: [5, 55]
    radius_m: 500
economics:
  turbine_cost: 1000000.0
  turbine_running_cost_per_year: 10000.0
  volume_discount: {share: 0.3, rate: 0.002}
objective: lcoe
