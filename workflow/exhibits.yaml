# Every figure and table. Each entry becomes a rule and a target of that name, and a section of the report.
#   call      the function that draws it, as FILE:FUNCTION under src/otdid/paper/
#   inputs    result files under results/, passed to the function by file name
#   settings  further arguments, as config keys
#   survey    true if it needs the survey

paper:
  figure1:
    file: figure1_causal_model
    title: The causal model
    caption: >-
      Solid arrows map one distribution to another, and the boxed ones are observed. A dashed arrow says that a
      group's latent distribution is the same in both periods, though a unit's own value may change. d is the natural
      trend, and T maps an observed outcome to its counterfactual.
    call: exhibits/model.py:causal_model
  figure2:
    file: figure2_bivariate_marginals
    title: "Bivariate example: the marginals"
    caption: Histograms of the true counterfactual and of the OT and CiC estimates, in the first run.
    call: exhibits/simulations.py:marginal_recovery
    inputs: [simulations/bivariate_run/marginals.csv]
  figure3:
    file: figure3_bivariate_densities
    title: "Bivariate example: the joint density"
    caption: Gaussian kernel density estimates of the counterfactual in the first run, at the same levels in each panel.
    call: exhibits/simulations.py:densities
    inputs: [simulations/bivariate_run/density.csv]
  figure4:
    file: figure4_high_dimension_ecdf
    title: "Higher dimension: level curves on one plane"
    caption: Level curves of the true and estimated counterfactual eCDFs in the first run.
    call: exhibits/simulations.py:level_curves
    inputs: [simulations/dimension_run/ecdf.csv]
  figure5:
    file: figure5_survey_ecdf
    title: "Card & Krueger: observed and counterfactual level curves"
    caption: Level curves of the joint eCDF of employment in New Jersey in the second wave.
    call: exhibits/survey.py:level_curves
    inputs: [card_krueger/ecdf.csv]
    survey: true
  figure6:
    file: figure6_bivariate_ecdf
    title: "Bivariate example: level curves"
    caption: Level curves of the true and estimated counterfactual eCDFs in the first run.
    call: exhibits/simulations.py:level_curves
    inputs: [simulations/bivariate_run/ecdf.csv]
  figure7:
    file: figure7_unit_effects
    title: "Card & Krueger: unit-level effects"
    caption: OT estimates of the effect on each New Jersey restaurant, full-time against part-time.
    call: exhibits/survey.py:effect_scatter
    inputs: [card_krueger/unit_effects.csv, card_krueger/unit_summary.csv]
    settings: {definition: card_krueger.unit_effect}
    survey: true
  figure8:
    file: figure8_survey_marginals
    title: "Card & Krueger: marginals under OT and CiC"
    caption: >-
      Counterfactual employment (top), which the paper's caption names, and the effects whose tails its text
      discusses, by two definitions.
    call: exhibits/survey.py:marginal_histograms
    inputs: [card_krueger/marginals.csv]
    survey: true
  table1:
    file: table1_error_by_dimension
    title: Error of the counterfactual eCDF by dimension
    caption: >-
      Mean absolute deviation from the true eCDF on one plane, and its standard deviation over runs. The default
      plane and mesh were picked with the published values in view. Appendix C.2 calls this mesh the same as Table 3's,
      yet the mesh that fits this table best fits that one's CiC error worst.
    call: exhibits/tables.py:error_by_dimension
    inputs: [simulations/dimensions.csv]
    settings: {plane: simulations.plane, mesh: simulations.mesh}
  table2:
    file: table2_average_effects
    title: "Card & Krueger: average effects, intervals and tests"
    caption: Effects on employees per restaurant, with subsampled intervals by the recipe that we infer and corrected.
    call: exhibits/tables.py:average_effects
    inputs: [card_krueger/intervals.csv, card_krueger/estimates.csv]
    settings: {form: card_krueger.interval_form}
    survey: true
  table3:
    file: table3_bivariate_error
    title: Error of the counterfactual eCDF in the bivariate example
    caption: Mean absolute deviation from the true eCDF, and its standard deviation over runs.
    call: exhibits/tables.py:bivariate_error
    inputs: [simulations/bivariate.csv]
    settings: {mesh: simulations.bivariate_mesh}
  table4:
    file: table4_variables
    title: "Card & Krueger: the ten variables"
    caption: The two outcomes and eight covariates, with the survey's fields for each wave.
    call: exhibits/tables.py:variables
  table5:
    file: table5_covariate_sets
    title: "Card & Krueger: effects over sets of covariates"
    caption: >-
      OT estimates of the average effect when covariates join the two outcomes. They are moved along with the
      outcomes, which is not to control for them.
    call: exhibits/tables.py:covariate_sets
    inputs: [verdicts/printed.csv, card_krueger/covariate_summary.csv]
    settings: {standardise: card_krueger.standardise}
    survey: true

audit:
  figureA1:
    file: figureA1_intervals_by_recipe
    title: Published, rerun and corrected intervals
    caption: Average effects in New Jersey. Each marker is an estimate, and each line its interval.
    call: exhibits/intervals.py:by_recipe
    inputs: [verdicts/verdicts.survey.csv, card_krueger/intervals.csv]
    settings: {form: card_krueger.interval_form}
    survey: true
  figureA2:
    file: figureA2_intervals_by_size
    title: How the intervals move with the subsample size
    caption: Both ends of each interval. A sound recipe gives about the same interval at every size.
    call: exhibits/intervals.py:by_size
    inputs: [card_krueger/intervals_by_size.csv]
    settings: {form: card_krueger.interval_form}
    survey: true
  figureA3:
    file: figureA3_specification_curve
    title: The specification curve
    caption: >-
      Every combination of four choices, with corrected equal-tailed intervals. The list was fixed before any of it was computed.
      The outcomes' units matter to OT alone.
    call: exhibits/specifications.py:curve
    inputs: &specifications
      - card_krueger/specifications/specifications.heads.csv
      - card_krueger/specifications/specifications.halves.csv
      - card_krueger/specifications/specifications.standardised.csv
    survey: true
  tableA1:
    file: tableA1_ties
    title: What ties do to the OT estimate
    caption: Employment is counted in halves, so several transport plans and several nearest controls are equally good.
    call: exhibits/reasons.py:ties
    inputs: [verdicts/verdicts.survey.csv, card_krueger/estimates.csv, card_krueger/tie_range.csv]
    survey: true
  tableA2:
    file: tableA2_cic_ranks
    title: Two ways to the published CiC estimate
    caption: Either of two small changes gives both published numbers. We found them by search.
    call: exhibits/reasons.py:ranks
    inputs: [verdicts/verdicts.survey.csv, card_krueger/estimates.csv]
    survey: true
  tableA3:
    file: tableA3_interval_recipes
    title: Intervals and tests under each recipe
    caption: All columns but the published one come from the same subsamples.
    call: exhibits/reasons.py:recipes
    inputs: [verdicts/verdicts.survey.csv, card_krueger/intervals.csv, card_krueger/textbook.csv]
    settings: {form: card_krueger.interval_form}
    survey: true
  tableA4:
    file: tableA4_coverage
    title: Coverage of the intervals
    caption: Panels of the survey's size with a known effect, with normal outcomes and with skewed counts.
    call: exhibits/reasons.py:coverage_by_recipe
    inputs: [coverage/coverage.csv]
    settings: {form: card_krueger.interval_form}
  tableA5:
    file: tableA5_meshes_and_planes
    title: Tables 1 and 3 by plane and mesh
    caption: Table 1's caption speaks of any plane, and the text of an interacting pair. Neither gives the mesh's extent.
    call: exhibits/reasons.py:meshes
    inputs: [verdicts/verdicts.simulations.csv, simulations/dimensions.csv, simulations/bivariate.csv]
  tableA6:
    file: tableA6_standardisations
    title: Table 5 by standardisation
    caption: Every reading of "standardize" that was tried. The paper does not say over which samples.
    call: exhibits/checks.py:standardisations
    inputs: [verdicts/verdicts.survey.csv, card_krueger/covariate_summary.csv]
    survey: true
  tableA7:
    file: tableA7_unit_correlations
    title: Figure 7's correlation by definition, and without treatment
    caption: The model identifies a counterfactual distribution. A single restaurant's effect needs a further choice.
    call: exhibits/reasons.py:correlations
    inputs: [card_krueger/unit_summary.csv]
    survey: true
  tableA8:
    file: tableA8_support
    title: How well the controls cover the treated
    caption: A treated restaurant beyond the controls is rounded to the nearest of them.
    call: exhibits/reasons.py:overlap
    inputs: [card_krueger/support.csv]
    survey: true
  tableA9:
    file: tableA9_other_studies
    title: The estimates cited from other studies
    caption: Card and Krueger's, Neumark and Wascher's and Ropponen's figures, on each sample tried.
    call: exhibits/reasons.py:other_studies
    inputs: [verdicts/verdicts.survey.csv, card_krueger/cited.csv]
    survey: true
  tableA10:
    file: tableA10_mesh_padding
    title: Table 3 by the mesh's padding
    caption: The errors fall as the mesh takes in more empty space. Their ratio hardly moves.
    call: exhibits/reasons.py:paddings
    inputs: [verdicts/verdicts.simulations.csv, simulations/bivariate.csv]
  tableA11:
    file: tableA11_corrected_forms
    title: Corrected intervals in each form, and the test of substitution
    caption: The paper calls its intervals symmetric, and prints ones that are not.
    call: exhibits/reasons.py:corrected_forms
    inputs: [card_krueger/intervals.csv, card_krueger/default_intervals.csv]
    survey: true
  tableA12:
    file: tableA12_specifications
    title: Every specification
    caption: The numbers behind Figure A3.
    call: exhibits/specifications.py:listed
    inputs: *specifications
    survey: true
  tableA13:
    file: tableA13_level_curves
    title: Figure 5, where the restaurants are
    caption: Most of a curve's length lies where few restaurants do.
    call: exhibits/reasons.py:curve_sides
    inputs: [card_krueger/sides.csv, card_krueger/deciles.csv]
    survey: true
  tableA14:
    file: tableA14_what_table5_measures
    title: What Table 5's recipe measures
    caption: The recipe that gives Table 5, run on the survey and on altered copies of it.
    call: exhibits/checks.py:scaling_trials
    inputs: [card_krueger/trials.csv]
    survey: true
  tableA15:
    file: tableA15_second_control_group
    title: Card and Krueger's second control group
    caption: New Jersey restaurants that already paid 5 dollars an hour were hardly touched by the new minimum of 5.05.
    call: exhibits/checks.py:second_control_group
    inputs: [card_krueger/second_controls.csv]
    survey: true
  tableA16:
    file: tableA16_conclusions
    title: How many of OT's specifications bear out each conclusion
    caption: Each estimate counts once, and only if it gives every part of what the conclusion says.
    call: exhibits/specifications.py:counted
    inputs: [card_krueger/conclusions.csv]
    survey: true

extensions:
  figureB1:
    file: figureB1_rate
    title: The counterfactual's error against the sample size
    caption: Distance to a fresh sample of the true distribution, on a design that meets the paper's assumptions. Bars are two standard errors.
    call: exhibits/extensions.py:error_by_size
    inputs: [extensions/distances.csv]
  tableB1:
    file: tableB1_rate
    title: The fitted rate
    caption: The paper's rate is an upper bound for large n. A true sample of the same size is the floor.
    call: exhibits/extensions.py:rates
    inputs: [extensions/slopes.csv]
  tableB2:
    file: tableB2_coverage_by_dimension
    title: Coverage by dimension when the groups differ
    caption: At the usual rate, at a rate estimated from three subsample sizes, and for three other methods.
    call: exhibits/extensions.py:coverage_by_dimension
    inputs: [extensions/coverage.csv]
  figureB2:
    file: figureB2_maps
    title: Each method's error by dimension when the groups differ
    caption: The trend is nonlinear and makes neighbouring outcomes interact. Bars are two standard errors. The markers of one dimension are set slightly apart.
    call: exhibits/extensions.py:errors_by_dimension
    inputs: [extensions/maps.csv]
  tableB3:
    file: tableB3_effect_errors
    title: Error of the average effect, by design and method
    caption: The rotation breaks cyclical comonotonicity, so no method can be right there.
    call: exhibits/extensions.py:effect_errors
    inputs: [extensions/maps.csv]
  tableB4:
    file: tableB4_ecdf_errors
    title: Error of the counterfactual eCDF, by design and method
    caption: The same runs, scored on the joint distribution of two outcomes.
    call: exhibits/extensions.py:ecdf_errors
    inputs: [extensions/maps.csv]
  tableB5:
    file: tableB5_coverage_by_question
    title: Coverage and width of the default intervals
    caption: Panels with two outcomes, groups that differ slightly, no trend and no effect.
    call: exhibits/extensions.py:coverage_by_question
    inputs: [extensions/questions.csv]
  tableB6:
    file: tableB6_coverage_by_trend
    title: Coverage under other trends when the groups differ
    caption: The first two meet the paper's assumptions. Heavy tails and ties are there to find where each method fails.
    call: exhibits/extensions.py:coverage_by_trend
    inputs: [extensions/coverage.csv]
  tableB7:
    file: tableB7_table1_at_length
    title: Table 1 with more runs
    caption: Both kinds of plane and all three meshes, from the same solves.
    call: exhibits/extensions.py:table1_settled
    inputs: [extensions/dimensions_at_length.csv]
  tableB8:
    file: tableB8_coverage_of_event_studies
    title: Coverage of event studies
    caption: Panels of six periods, whose treated units draw their cohorts at random. The cohorts' effects differ.
    call: exhibits/users.py:coverage_of_event_studies
    inputs: [extensions/event_studies.csv]
  tableB9:
    file: tableB9_coverage_when_adjusting
    title: Coverage and warnings with control variables, few controls and other units
    caption: Two groups in two periods, with no effect. The last three designs have no control variables.
    call: exhibits/users.py:coverage_when_adjusting
    inputs: [extensions/adjusting.csv]
