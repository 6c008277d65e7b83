# The whole workflow at a size for tests: ./run snakemake --cores all --configfile tests/small.yaml
simulations:
  n: 150
  runs: 4
  dimensions: [2, 10]
  figure4_dimension: 10
  mesh_side: 20
  runs_per_job: 2
card_krueger:
  draws: 200
  draws_per_job: 100
  covariate_counts: [1]
audit:
  panels: 4
  panel_draws: 39
  sizes: [200]
  size_draws: 100
  specification_draws: 39
  what_if_draws: 39
  limit_runs: 2
extensions:
  runs: 3
  table1_runs: 5
  rate_dimensions: [2]
  rate_sizes: [50, 100]
  coverage_dimensions: [2]
  coverage_trends: [kinked2]
  question_designs: [clustered]
  question_panels: 2
  event_designs: [small, joint]
  event_panels: 2
  adjust_designs: [each, binary]
  adjust_panels: 2
  coverage_n: 60
  panels: 2
  panel_draws: 39
  map_n: 100
  map_designs: [d2, shifted10, rotation]
