# The paper's parameters, and each choice that it leaves open. docs/method.md says more about the choices.
# Override with --configfile FILE, or inline: --config seed=1 'simulations={runs: 5}'

seed: 0  # every run and draw derives its own stream from this; never chosen for its results
solver: auto  # "dense" sends every transport problem to POT's dense ot.emd, as a cross-check
require_survey: false  # true: a survey that cannot be had is an error, not a notice

survey:
  path: null  # a local public.dat or njmin.zip; OTDID_SURVEY overrides it, and data/raw/ is searched next
  sources:  # tried in order when there is no local copy
    - https://davidcard.berkeley.edu/data_sets/njmin.zip
    - https://eml.berkeley.edu/~card/data_sets/njmin.zip
    - https://raw.githubusercontent.com/rafiash/CardKrueger-stata-sample/07bc929f1d6552db117bd27a7cf0d881d16e9494/public.dat
  timeout: 4  # seconds for each source; the file is under 100 kB

simulations:
  n: 3000  # paper: units in each sample
  runs: 20  # paper
  alpha: 0.5  # paper: the bivariate example's cross term
  dimensions: [2, 10, 20, 50, 100]  # paper
  figure4_dimension: 50  # paper
  mesh_side: 100  # paper: 10,000 mesh points
  kde_bandwidth: 0.5  # paper; read as SciPy's factor on the sample's spread, since 0.5 outcome units would blur all
  plane: interacting  # open (or "any"): the text speaks of pairwise interactions, and most other planes have none
  mesh: central  # open (or "truth", "pooled"): the truth's 1%-99% range, as heavy tails would empty a wider mesh
  bivariate_mesh: truth  # open: these outcomes are bounded, so the truth's whole range needs no trimming
  runs_per_job: 10  # changes no result

card_krueger:
  subsample_size: 300  # paper
  draws: 10000  # paper
  level: 0.95  # paper
  covariate_counts: [2, 3, 4]  # paper: 154 sets
  ties: shared  # open (or "first"): only "shared" is independent of the order of the rows
  interval_form: equal_tailed  # open (or "symmetric"): equal tails allow for skewed draws
  standardise: common  # open: one scale for all four samples keeps the differences that the design rests on
  unit_effect: observed  # open (or "brenier", "transported"): observed minus counterfactual needs no further model
  draws_per_job: 5000  # changes no result

audit:
  panels: 600  # of each kind in the coverage study: a Monte Carlo error under one point at 95%
  panel_draws: 199  # for each panel; 2.5% of 199 + 1 is a whole rank
  panels_per_job: 100  # changes no result
  sizes: [100, 150, 200, 250, 350]  # other subsample sizes, to show how the survey's intervals move
  size_draws: 2000  # at each of them: enough for a figure
