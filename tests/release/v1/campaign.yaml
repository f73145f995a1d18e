format: 1
case: rows.yaml
solvers: [ils, sga]
runs: 2
evaluations: 100
settings:
  sga: {population: 10}
sweep:
  economics.years: [10, 20]
