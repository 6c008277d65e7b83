# Our own simulations. Each is an experiment, so you can copy one under `experiments` in config.yaml and change it.
# docs/experiments.md explains the keys. In this file alone, a value can be a key of config.yaml, or a multiple of one.
# The experiments of a section share their jobs.

# Figure A6 and Table A24. The report's first screen quotes `paper`, so it gets the most runs.
where:
  survey_like: &surveys_size
    design: survey_like
    n: 76
    treated: 315
    methods: [ot, ot_debiased, cic]
    draws: 40
    runs: 10 * audit.limit_runs
  paper: {<<: *surveys_size, design: bivariate, runs: 30 * audit.limit_runs}
  paper_more: {<<: *surveys_size, design: bivariate, n: 300, runs: 10 * audit.limit_runs}
  paper_whole: {design: bivariate, n: simulations.n, methods: [ot, ot_debiased, cic], runs: 2 * audit.limit_runs}
  few: {<<: *surveys_size, design: no_trend, outcomes: 2, gap: [1, 4, 10], runs: 8 * audit.limit_runs}
  many: {<<: *surveys_size, design: no_trend, outcomes: 10, gap: [0, 0.5, 1, 2], runs: 6 * audit.limit_runs}
  tied: {<<: *surveys_size, design: tied, gap: 3, runs: 6 * audit.limit_runs}

# Table A25: the paper's two designs, at the survey's size and with groups that differ.
leads:
  table3_small: &table3 {design: bivariate, n: [76, 300], methods: [ot, cic], runs: 10 * audit.limit_runs}
  table3_survey: {<<: *table3, n: 76, treated: 315}
  table1_apart: {design: gradient, n: simulations.n, gap: 1, outcomes: [10, 50], methods: [ot, cic], runs: audit.limit_runs}

# Tables A20, A21 and A27.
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
  gap: {design: survey_like, transient: [false, true], methods: [ot, did, lagged], runs: 10 * audit.limit_runs}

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

# Table B11: the design with no trend in larger samples, with groups that differ.
more:
  ten: &ten
    design: no_trend
    outcomes: 10
    n: [76, 300, 1200]
    methods: [ot, ot_estimated_rate, ot_paper_rate, cic]
    runs: extensions.runs
    draws: 40
  twenty: {<<: *ten, outcomes: 20, methods: [ot, cic], draws: 0}
