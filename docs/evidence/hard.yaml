# Problems picked to be unfavourable to scout. `make studies` runs study_panels on them.
outdir: results/hard
runs: 2000
panels:
  overload: {arrival_rate: 0.8, service_rates: [0.1, 0.3, 0.5, 0.7], warmup: 4}
  saturated: {arrival_rate: 1, service_rates: [0.1, 0.3, 0.5, 0.7], warmup: 4}
  light: {arrival_rate: 0.15, service_rates: [0.57, 0.6], warmup: 2}
  near-one: {arrival_rate: 0.5, service_rates: [0.95, 0.99], warmup: 2}
studies:
  panels: [overload, saturated, light, near-one]
