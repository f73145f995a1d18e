name: Pair
attributes:
  flow_model: {name: optlayout}
  analysis:
    wind_deficit_model:
      name: Jensen
      wake_expansion_coefficient: {k_a: 0.08, k_b: 0.0}
    axial_induction_model: "1D"
    superposition_model: {ws_superposition: Squared}
wind_farm:
  name: Pair
  layouts:
  - coordinates:
      x: [100.0, 500.0]
      y: [300.0, 300.0]
    turbine_identifiers: [A, B]
  turbines:
    name: "0.9 MW turbine"
    hub_height: 20.0
    rotor_diameter: 20.0
    performance:
      rated_power: 900000.0
      cutin_wind_speed: 1.0
      cutout_wind_speed: 4.0
      power_curve:
        power_values: [9000.0, 900000.0, 900000.0]
        power_wind_speeds: [1.0, 2.0, 4.0]
      Ct_curve:
        Ct_values: [0.8, 0.7, 0.2]
        Ct_wind_speeds: [1.0, 2.0, 4.0]
  electrical_substations:
  - electrical_substation:
      coordinates:
        x: [10.0]
        y: [10.0]
      optlayout:
        format: 1
        checksum: crc-1a7a1dc8
        network:
          substations:
          - id: S1
            x_m: 10.0
            y_m: 10.0
            within:
            - - [0.0, 0.0]
              - [900.0, 0.0]
              - [900.0, 900.0]
              - [0.0, 900.0]
          max_feeders: 3
          voltage_kv: 33.0
          topology: auto
          power_factor: 1.0
          grid_voltage_kv: 132.0
          disconnectors: true
          prices: {cable_exponents: corrected, laying_per_km: 152000.0, fuse: 0.0, disconnector: 0.0}
          failures:
            cable: {failures_per_year_km: 0.008, repair_h: 288}
            transformer: {failures_per_year: 3.0e-06, repair_h: 720}
            busbar: {failures_per_year: 0.01, repair_h: 100.0}
            breaker: {failures_per_year: 0.025, repair_h: 240}
            switching_h: 1.0
        economics: {tariff_per_kwh: 0.15, discount_rate: 0.05, years: 20, currency: USD, 
            turbine_running_cost_per_year: 0.0}
        objective: lcc
        wiring:
          topology: u-ring
          voltage_kv: 33.0
          substations:
          - {id: S1, x_m: 10.0, y_m: 10.0}
          junctions:
          - {id: J, x_m: 200.0, y_m: 50.0}
          transformers:
          - {mva: 10.0, substation: S1}
          cables:
          - from: S1
            to: A
            type: cu-95
            device: fuse
            far_device: disconnector
            path_m:
            - [10.0, 10.0]
            - [10.0, 300.0]
            - [100.0, 300.0]
          - {from: S1, to: J, type: cu-95, device: breaker, far_device: disconnector}
          - {from: J, to: B, type: cu-95, device: breaker, far_device: disconnector}
          - {from: A, to: B, type: cu-95, device: breaker, far_device: disconnector, normally_open: true}
  electrical_collection_array:
    edges:
    - [-1, 0, 0]
    - [-1, 1, 0]
    - [0, 1, 0]
    cables:
      cable_type: [0]
      cross_section: [95]
      capacity: [300]
      cost: [426.524512]
site:
  name: Pair
  boundaries:
    polygons:
    - x: [0.0, 0.0, 775.0, 775.0, 700.0, 775.0, 775.0]
      y: [0.0, 900.0, 900.0, 775.0, 700.0, 700.0, 0.0]
    - x: [775.0, 775.0, 800.0, 800.0, 775.0, 775.0, 900.0, 900.0]
      y: [0.0, 700.0, 700.0, 800.0, 775.0, 900.0, 900.0, 0.0]
  exclusions:
    circle:
      center: {x: 300.0, y: 700.0}
      radius: 50.0
  energy_resource:
    name: Pair
    wind_resource:
      wind_direction: [10.0, 190.0]
      wind_speed: [1.0, 2.0]
      probability:
        data:
        - [0.08, 0.32]
        - [0.3, 0.3]
        dims: [wind_direction, wind_speed]
