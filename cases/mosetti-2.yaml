# The benchmark of Mosetti, Poloni and Diviacco (1994), and of Grady, Hussaini and Abdullah (2005).
# Its figures are from secondary sources; the two papers were not available.
format: 1
name: mosetti-2
description: Mosetti's 10 × 10 grid with a free count, at 12 m/s from 36 directions
medium: air
turbine: {diameter_m: 40, rated_power_kw: 518.4, cut_in_ms: 0, rated_ms: 12, cut_out_ms: 12, thrust_coefficient: 0.88}  # 0.3 u³ kW
wake: {model: mosetti, decay: 0.09437}
layout: {kind: grid, cell_m: 200, boundary: [[[0, 0], [2000, 0], [2000, 2000], [0, 2000]]]}
resource:
  convention: from
  directions_deg: [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 160, 170, 180, 190, 200, 210, 220,
    230, 240, 250, 260, 270, 280, 290, 300, 310, 320, 330, 340, 350]
  probabilities: [0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776,
    0.027777777777777776, 0.027777777777777776, 0.027777777777777776, 0.027777777777777776]
  speed: {bins_ms: [12], probabilities: [[1]]}
# The benchmark minimizes N (2/3 + exp(−0.00174 N²) / 3) over the power in kW. That is the cost of a kWh when a
# turbine costs 8,760 and runs for one year.
objective: lcoe
economics:
  turbine_cost: 8760
  volume_discount: {share: 0.3333333333333333, rate: 0.00174}
  years: 1
  discount_rate: 0
  currency: units
