# The farm of paper57 with the current across the rows and the corrected cable prices: a much harder search.
# H.-S. Huang, Planning of the Ocean Current Farm Considering Wake Effect and Line Loss, NSC 99-2221-E-231-035.
# Marks: printed (Huang states it), assumed (fills a gap), calibrated (chosen with the printed totals in view).
# "Lee" is Lee, Lu and Huang, Renewable and Sustainable Energy Reviews 13 (2009) 2012–2021.
format: 1
name: kuroshio
description: The farm of paper57 with the current across the rows, and corrected prices
medium: water

turbine:
  diameter_m: 100             # calibrated
  rated_power_kw: 2000        # calibrated
  cut_in_ms: 0.5              # assumed, from Lee
  rated_ms: 1.0146            # assumed, from Lee's method
  cut_out_ms: 1.491           # assumed, from Lee
  thrust_coefficient: 0.88    # calibrated; stopped turbines cast wakes too
  availability: 0.95          # assumed, from Lee

resource:
  convention: toward
  # Assumed: the Kuroshio runs north. The weights are the normal density with a deviation of 5°.
  directions_deg: [-15, -12.5, -10, -7.5, -5, -2.5, 0, 2.5, 5, 7.5, 10, 12.5, 15]
  probabilities: [
    0.0022181959, 0.0087731348, 0.0270231576, 0.0648251851, 0.1211093901, 0.1762131228, 0.1996756275,
    0.1762131228, 0.1211093901, 0.0648251851, 0.0270231576, 0.0087731348, 0.0022181959]
  speed: {normal: {mean_ms: 0.89625, std_ms: 0.26598}}    # assumed, from Lee

wake: {model: jensen, decay: 0.08}    # printed

layout:
  kind: rows
  rows: 8                     # printed
  per_row: 8                  # assumed
  along_m: 800                # printed: 8 diameters
  across_m: 1000              # assumed
  origin_m: [1200, -3500]     # assumed
  bearing_deg: 90

network:
  substations: [{x_m: 0, y_m: 0}]                 # assumed
  topology: [radial, ring, u-ring, star]          # printed
  voltage_kv: [11, 22, 33, 45, 66, 132, 220]      # printed
  grid_voltage_kv: 132                            # printed
  transformers: [{count: 1, mva: 150}, {count: 2, mva: 75}]    # assumed
  prices: {cable_exponents: corrected}
  # The built-in cable ratings are assumed, and the built-in failure rates printed.

economics: {tariff_per_kwh: 0.15, discount_rate: 0.05, years: 20, currency: USD}    # assumed, from Lee
objective: lcc
