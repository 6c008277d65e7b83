# Our own simulations. Each is an experiment, so you can copy one under `experiments` in config.yaml and change it.
# docs/experiments.md explains the keys. In this file alone, a value can be a key of config.yaml, or a multiple of one.
# The experiments of a section share their jobs.

# Figure A6 and Table A24. Larger samples cost more, and so get fewer runs.
where:
  n76: &no_trend
    design: no_trend
    gap: [0, 1]
    outcomes: [2, 5, 10]
    n: 76
    methods: [ot, cic]
    draws: 40
    runs: 4 * audit.limit_runs
  n300: {<<: *no_trend, n: 300, runs: 2 * audit.limit_runs}
  n1200: {<<: *no_trend, n: 1200, gap: 1, runs: audit.limit_runs}
  n1200_alike_two: {<<: *no_trend, n: 1200, gap: 0, outcomes: 2, runs: audit.limit_runs}
  n1200_alike: {<<: *no_trend, n: 1200, gap: 0, outcomes: [5, 10], runs: 0.5 * audit.limit_runs}

# Table A25: the paper's two designs, at the survey's size and with groups that differ.
leads:
  table3_small: &table3 {design: bivariate, n: [76, 300], methods: [ot, cic], runs: 10 * audit.limit_runs}
  table3_survey: {<<: *table3, n: 76, treated: 315}
  table1_apart: {design: gradient, n: simulations.n, gap: 1, outcomes: [10, 50], methods: [ot, cic], runs: audit.limit_runs}

# Tables A20 and A21.
limits:
  outcomes:
    design: normal
    n: 76
    treated: 315
    gap: [0, 0.5]
    outcomes: [2, 5, 10, 20]
    methods: [ot, cic, did, cic_interpolated]
    runs: 5 * audit.limit_runs
  units: {design: bivariate, n: 1000, alpha: simulations.alpha, divisor: [1, 2, 10], runs: audit.limit_runs}

# The rest belong to the target `extensions`. Two config keys list designs by short names, such as kinked10.

# Tables B2 and B6.
coverage:
  other_trends: &panels
    design: extensions.coverage_trends
    n: extensions.coverage_n
    redraw: true
    methods: [ot, ot_debiased, gaussian]
    runs: extensions.panels
    draws: extensions.panel_draws
  cubic:
    <<: *panels
    design: shifted
    outcomes: extensions.coverage_dimensions
    methods: [ot, ot_debiased, gaussian, ot_local, ot_estimated_rate]

# Figure B2, and Tables B3 and B4.
maps:
  all:
    design: extensions.map_designs
    n: extensions.map_n
    methods: [ot, ot_debiased, ot_local, sinkhorn, gaussian, cic, did, control]
    runs: extensions.runs

# Table B11: more of Figure A6's design, with groups that differ.
more:
  ten: &ten
    design: no_trend
    outcomes: 10
    n: [76, 300, 1200]
    methods: [ot, ot_estimated_rate, ot_paper_rate, cic]
    runs: extensions.runs
    draws: 40
  twenty: {<<: *ten, outcomes: 20, methods: [ot, cic], draws: 0}
