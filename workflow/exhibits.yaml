# Every figure and table. Each entry becomes a rule and a target of that name, and a section of the report.
#   call      the function that draws it, as MODULE:FUNCTION within the package otdid
#   inputs    for each of its arguments, a result file under results/, or several to be stacked
#   settings  further arguments, as config keys
#   survey    true if it needs the survey
#   in_report false if it tests this package and not the paper, so that the docs describe it

paper:
  figure1:
    file: figure1_causal_model
    title: The causal model
    caption: >-
      Each P is a distribution of outcomes, and the boxed ones are observed. Each ν is a distribution of latent
      variables, which a production function h turns into outcomes. A dashed arrow says that a group's latent
      distribution is the same in both periods, though a unit's own value may change. The map d is the trend without
      treatment. The map T takes an observed outcome to its counterfactual.
    call: paper.exhibits.model:causal_model
  figure2:
    file: figure2_bivariate_marginals
    title: Two simulated outcomes, one at a time
    caption: >-
      Histograms of the true counterfactual outcomes, and of OT's and CiC's estimates of them, in one simulated data
      set.
    call: paper.exhibits.simulations:marginal_recovery
    inputs:
      marginals: simulations/bivariate_run/marginals.csv
  figure3:
    file: figure3_bivariate_densities
    title: Two simulated outcomes, together
    caption: >-
      The joint density of the true counterfactual outcomes, and of OT's and CiC's estimates of them, in one simulated
      data set. Each panel is a Gaussian kernel estimate, shaded on the same scale.
    call: paper.exhibits.simulations:densities
    inputs:
      density: simulations/bivariate_run/density.csv
  figure4:
    file: figure4_high_dimension_ecdf
    title: One simulation with many outcomes
    caption: >-
      Contours of the joint distribution function of two of the outcomes, at five heights from 0.1 to 0.9. An estimate
      is good if its contours lie on the true ones.
    call: paper.exhibits.simulations:level_curves
    inputs:
      ecdf: simulations/dimension_run/ecdf.csv
  figure5:
    file: figure5_survey_ecdf
    title: The whole distribution of employment
    caption: >-
      Contours of the joint distribution function of full-time and part-time staff, at five heights from 0.1 to 0.9.
      The data are New Jersey's restaurants in the second wave.
    call: paper.exhibits.survey:level_curves
    inputs:
      ecdf: card_krueger/ecdf.csv
    survey: true
  figure6:
    file: figure6_bivariate_ecdf
    title: One simulation with two outcomes
    caption: >-
      Contours of the joint distribution function of the two outcomes, at five heights from 0.1 to 0.9. An estimate is
      good if its contours lie on the true ones.
    call: paper.exhibits.simulations:level_curves
    inputs:
      ecdf: simulations/bivariate_run/ecdf.csv
  figure7:
    file: figure7_unit_effects
    title: The effect on each restaurant
    caption: Each point is a New Jersey restaurant, placed by OT's estimates of its two effects.
    call: paper.exhibits.survey:effect_scatter
    inputs:
      unit_effects: card_krueger/unit_effects.csv
      unit_summary: card_krueger/unit_summary.csv
    settings: {definition: card_krueger.unit_effect}
    survey: true
  figure8:
    file: figure8_survey_marginals
    title: The spread of the effects
    caption: >-
      The top row shows counterfactual employment, which the paper's caption names. The lower rows show the effects on
      single restaurants, which its text discusses, under two definitions.
    call: paper.exhibits.survey:marginal_histograms
    inputs:
      marginals: card_krueger/marginals.csv
    survey: true
  table1:
    file: table1_error_by_dimension
    title: The error as the number of outcomes grows
    caption: The mean and the standard deviation of each method's error over repeated simulations.
    call: paper.exhibits.tables:error_by_dimension
    inputs:
      dimensions: simulations/dimensions.csv
      printed: verdicts/printed.csv
    settings: {plane: simulations.plane, mesh: simulations.mesh}
  table2:
    file: table2_average_effects
    title: The minimum wage's average effects
    caption: >-
      Average effects on staff per restaurant, with confidence intervals from subsamples. This table's files have the
      fuller layout of Table A23.
    call: paper.exhibits.tables:average_effects
    inputs: &table2
      intervals: card_krueger/intervals.csv
      estimates: card_krueger/estimates.csv
      printed: verdicts/printed.csv
    settings: {form: card_krueger.interval_form}
    survey: true
  table3:
    file: table3_bivariate_error
    title: The error with two simulated outcomes
    caption: The mean and the standard deviation of each method's error over repeated simulations.
    call: paper.exhibits.tables:bivariate_error
    inputs:
      bivariate: simulations/bivariate.csv
      printed: verdicts/printed.csv
    settings: {mesh: simulations.bivariate_mesh}
  table4:
    file: table4_variables
    title: The covariates
    caption: >-
      The two outcomes and the eight covariates, with the survey's name for each in each wave. The paper and the
      codebook give one covariate in months, but its values point to weeks.
    call: paper.exhibits.tables:variables
  table5:
    file: table5_covariate_sets
    title: The effects with covariates
    caption: >-
      OT's average effects when sets of covariates join the two outcomes. The method treats the covariates as further
      outcomes, which is not the same as controlling for them.
    call: paper.exhibits.tables:covariate_sets
    inputs:
      printed: verdicts/printed.csv
      covariate_summary: card_krueger/covariate_summary.csv
    settings: {standardise: card_krueger.standardise}
    survey: true

audit:
  figureA1:
    file: figureA1_intervals_by_recipe
    title: The published intervals, ours, and the corrected ones
    caption: >-
      Each marker is an average effect in New Jersey, and each line is its 95% confidence interval. The corrected
      intervals allow for the subsamples' large share of the data, and come in two forms.
    call: paper.exhibits.intervals:by_recipe
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      intervals: card_krueger/intervals_as_published.csv
    settings: {form: card_krueger.interval_form}
    survey: true
  figureA2:
    file: figureA2_intervals_by_size
    title: How the intervals move with the subsample size
    caption: The lines show both ends of each interval. A sound formula gives about the same interval at every size.
    call: paper.exhibits.intervals:by_size
    inputs:
      intervals_by_size: card_krueger/intervals_by_size.csv
    settings: {form: card_krueger.interval_form}
    survey: true
  figureA3:
    file: figureA3_specification_curve
    title: The estimates under every specification
    caption: >-
      Each column is one estimate, with its corrected equal-tailed interval. The bottom panel shows the choices behind
      it. The measure of distance matters to OT alone.
    call: paper.exhibits.specifications:curve
    inputs: &specifications
      answers:
        - what_ifs/audit.heads.csv
        - what_ifs/audit.halves.csv
        - what_ifs/audit.standardised.csv
    survey: true
  figureA4:
    file: figureA4_what_ifs
    title: The effects in other samples and with other groups
    caption: >-
      Each marker is an estimate in jobs per restaurant. Its thick line is the corrected equal-tailed interval, and its
      thin line reaches as far as either of the other two forms does. Titles that say "against" name the treated first.
      Two markers for CiC are the ends of a range that tied values leave open. The debiased estimate appears where it is
      over half a standard error from OT's.
    call: paper.exhibits.what_if_figure:by_section
    inputs:
      table2: what_ifs/audit.table2.csv
      samples: what_ifs/audit.samples.csv
      controls: what_ifs/audit.controls.csv
      regions: what_ifs/audit.regions.csv
      wages: what_ifs/audit.wages.csv
      within: what_ifs/audit.within.csv
      others: what_ifs/audit.others.csv
    survey: true
  figureA5:
    file: figureA5_joint_regions
    title: Both effects together
    caption: >-
      Each marker is a method's pair of estimates. The curve around it encloses the pairs of effects that the data do not
      reject. The regions come from Table 2's subsamples, with the correction.
    call: paper.exhibits.intervals:joint_regions
    inputs:
      regions: card_krueger/regions.csv
    survey: true
  figureA6:
    file: figureA6_where_the_method_works
    title: Where the method works
    caption: >-
      Each marker is a simulated design with the survey's numbers of restaurants. Along the lines, the treated start ever
      farther from the controls. Bars are two Monte Carlo standard errors.
    call: paper.exhibits.where_it_works:figure
    inputs: &where
      measures: experiments/audit.where.csv
      shifts: limits/shifts.csv
  tableA1:
    file: tableA1_ties
    title: What ties do to the OT estimate
    caption: >-
      Many restaurants have the same numbers of staff. Several pairings of the controls are therefore equally good,
      and a treated restaurant can have several nearest controls.
    call: paper.exhibits.evidence:ties
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      estimates: card_krueger/estimates.csv
      tie_range: card_krueger/tie_range.csv
    survey: true
  tableA2:
    file: tableA2_cic_ranks
    title: Two ways to the published CiC estimate
    caption: Either of two small changes gives both published numbers. We found them by search.
    call: paper.exhibits.evidence:ranks
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      estimates: card_krueger/estimates.csv
    survey: true
  tableA3:
    file: tableA3_interval_recipes
    title: Intervals and tests by each formula
    caption: All columns but the published one come from the same subsamples. The level is the paper's 95%.
    call: paper.exhibits.evidence:recipes
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      intervals: card_krueger/intervals_as_published.csv
      textbook: card_krueger/textbook.csv
    settings: {form: card_krueger.interval_form}
    survey: true
  tableA4:
    file: tableA4_coverage
    title: How often the intervals contain the true effect
    caption: >-
      We simulated surveys of the real one's size with a known effect, once with normal outcomes and once with skewed
      counts.
    call: paper.exhibits.evidence:coverage_by_recipe
    inputs:
      coverage: coverage/coverage.csv
    settings: {form: card_krueger.interval_form}
  tableA5:
    file: tableA5_meshes_and_planes
    title: Tables 1 and 3 by the pair of outcomes and the grid
    caption: >-
      The paper does not settle whether the error is measured on a pair of outcomes that interact, or on any pair. Nor
      does it say how far the grid extends. Appendix C.2 calls Table 1's grid the same as Table 3's. Yet of these
      three grids, the one that fits Table 1 best fits CiC's error in Table 3 worst.
    call: paper.exhibits.evidence:meshes
    inputs:
      verdicts: verdicts/verdicts.simulations.csv
      dimensions: simulations/dimensions.csv
      bivariate: simulations/bivariate.csv
  tableA6:
    file: tableA6_standardisations
    title: Table 5 under each way to standardise
    caption: The paper does not say over which samples it standardises. These are all the ways that we tried.
    call: paper.exhibits.checks:standardisations
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      covariate_summary: card_krueger/covariate_summary.csv
    survey: true
  tableA7:
    file: tableA7_unit_correlations
    title: Figure 7's correlation under each definition, and without treatment
    caption: >-
      The model identifies the counterfactual distribution. The effect on a single restaurant needs a further
      definition.
    call: paper.exhibits.evidence:correlations
    inputs:
      unit_summary: card_krueger/unit_summary.csv
    survey: true
  tableA8:
    file: tableA8_support
    title: How well the controls cover the treated
    caption: A treated restaurant that lies beyond all the controls is still matched to the nearest of them.
    call: paper.exhibits.evidence:overlap
    inputs:
      support: card_krueger/support.csv
    survey: true
  tableA9:
    file: tableA9_other_studies
    title: The estimates cited from other studies
    caption: >-
      The paper quotes figures from Card and Krueger, from Neumark and Wascher, and from Ropponen. We computed them on
      four samples of the survey.
    call: paper.exhibits.evidence:other_studies
    inputs:
      verdicts: verdicts/verdicts.survey.csv
      cited: card_krueger/cited.csv
    survey: true
  tableA10:
    file: tableA10_mesh_padding
    title: Table 3 on wider grids
    caption: Both errors fall as the grid takes in more empty space. Their ratio hardly moves.
    call: paper.exhibits.evidence:paddings
    inputs:
      verdicts: verdicts/verdicts.simulations.csv
      bivariate: simulations/bivariate.csv
  tableA11:
    file: tableA11_corrected_forms
    title: The corrected intervals in three forms
    caption: The paper calls its intervals symmetric, but the printed ones are not.
    call: paper.exhibits.evidence:corrected_forms
    inputs:
      intervals: card_krueger/intervals.csv
      answers: what_ifs/audit.table2.csv
    survey: true
  tableA12:
    file: tableA12_specifications
    title: Every specification
    caption: The numbers behind Figure A3.
    call: paper.exhibits.specifications:listed
    inputs: *specifications
    survey: true
  tableA13:
    file: tableA13_level_curves
    title: How much of Figure 5 lies as the paper says
    caption: Most of a curve's length lies where there are few restaurants, so we count in two ways.
    call: paper.exhibits.evidence:curve_sides
    inputs:
      sides: card_krueger/sides.csv
      deciles: card_krueger/deciles.csv
    survey: true
  tableA14:
    file: tableA14_what_table5_measures
    title: What Table 5's recipe measures
    caption: We ran the recipe that gives Table 5 on the survey, and on altered copies of it.
    call: paper.exhibits.checks:scaling_trials
    inputs:
      trials: card_krueger/trials.csv
    survey: true
  tableA15:
    file: tableA15_second_control_group
    title: Card and Krueger's second control group
    caption: Each block compares a treated group with a control group. The last block should show no effect.
    call: paper.exhibits.checks:second_control_group
    inputs:
      answers: what_ifs/audit.wages.csv
    survey: true
  tableA16:
    file: tableA16_conclusions
    title: How many of OT's specifications bear out each conclusion
    caption: Each estimate counts once, and only if it gives every part of what the conclusion says.
    call: paper.exhibits.specifications:counted
    inputs:
      conclusions: card_krueger/conclusions.csv
    survey: true
  tableA17:
    file: tableA17_full_time_what_ifs
    title: The full-time effect in other samples and with other groups
    caption: The numbers behind the left panel of Figure A4. Table A18 adds CiC and the part-time effect.
    call: paper.exhibits.what_if_tables:full_time
    inputs: &what_ifs
      answers:
        - what_ifs/audit.table2.csv
        - what_ifs/audit.samples.csv
        - what_ifs/audit.controls.csv
        - what_ifs/audit.regions.csv
        - what_ifs/audit.wages.csv
        - what_ifs/audit.within.csv
        - what_ifs/audit.others.csv
    survey: true
  tableA18:
    file: tableA18_what_ifs
    title: Both effects by every method, in other samples and with other groups
    caption: The numbers behind Figure A4.
    call: paper.exhibits.what_if_tables:by_method
    inputs: *what_ifs
    survey: true
  tableA19:
    file: tableA19_further_questions
    title: Further questions to Table 2's data
    caption: These use the restaurants and the subsamples of Table 2.
    call: paper.exhibits.checks:further_questions
    inputs:
      headline: card_krueger/headline.csv
      share: card_krueger/share.csv
    survey: true
  tableA20:
    file: tableA20_bias_by_outcomes
    title: The bias as the number of outcomes grows
    caption: We simulated surveys with no trend and no effect, with groups that are alike and with groups that differ.
    call: paper.exhibits.limits:by_outcomes
    inputs:
      measures: experiments/audit.limits.csv
  tableA21:
    file: tableA21_bias_by_units
    title: The bias when one outcome is measured in other units
    caption: We simulated Table 3's design, and changed the units of the second outcome before estimating.
    call: paper.exhibits.limits:by_units
    inputs:
      units: limits/units.csv
  tableA22:
    file: tableA22_rate_counterexamples
    title: Two cases in which the error falls more slowly than Proposition 2 allows
    caption: Both cases meet the paper's Assumptions 1 and 2.
    call: paper.exhibits.limits:by_size
    inputs:
      sizes: limits/sizes.csv
  tableA23:
    file: tableA23_corrected_effects
    title: The average effects with corrected intervals
    caption: The paper's average effects, with their intervals before and after the correction.
    call: paper.exhibits.tables:average_effects
    inputs: *table2
    settings: {form: card_krueger.interval_form}
    survey: true
  tableA24:
    file: tableA24_where_the_method_works
    title: Bias and coverage by how near the controls lie to the treated
    caption: >-
      The numbers behind Figure A6, and the paper's design with more controls. There are 315 treated units, or 3,000 in
      the largest case. With no trend, each outcome is Beta(2, 2) in 76 controls and Beta(2 + gap, 2) in the treated,
      which meets both of the paper's assumptions. The paper's design is that of Table 3. It meets Assumption 1, but not
      Assumption 2, as the ratio of its groups' densities is unbounded. The design like the survey has skewed and heaped
      counts, with about the survey's moments. The design with heavy ties has three values in its first wave.
    call: paper.exhibits.where_it_works:table
    inputs: *where
  tableA25:
    file: tableA25_lead_in_other_settings
    title: OT's lead in the paper's designs, in smaller samples and with groups that differ
    caption: The paper's Tables 1 and 3 have 3,000 units in each sample. In its Table 1 the groups are alike.
    call: paper.exhibits.experiment_tables:leads
    inputs:
      measures: experiments/audit.leads.csv
  tableA26:
    file: tableA26_lagged_outcomes
    title: The effects if the initial gap was transient
    caption: >-
      The method of lagged outcomes regresses the controls' second wave on their first, and predicts for the treated.
      The outcomes are full-time (ft) and part-time (pt) staff.
    call: paper.exhibits.what_if_tables:listed
    inputs:
      answers: what_ifs/audit.lagged.csv
    survey: true
  tableA27:
    file: tableA27_bias_by_kind_of_gap
    title: Each method's bias when the initial gap lasts, and when it passes
    caption: We simulated surveys in which the treated start about as far behind the controls as New Jersey did.
    call: paper.exhibits.limits:by_gap
    inputs:
      gap: limits/gap.csv
  tableA28:
    file: tableA28_both_states
    title: The average effects over both states
    caption: >-
      For a Pennsylvania restaurant, the effect is the staff that it would have had under the law, minus its actual
      staff.
    call: paper.exhibits.checks:over_both_states
    inputs:
      both: card_krueger/both_states.csv
    survey: true
  tableA29:
    file: tableA29_functionals
    title: The functionals of the paper's Section 3.2
    caption: Each describes full-time and part-time staff together, in New Jersey's second wave.
    call: paper.exhibits.checks:of_the_joint_law
    inputs:
      functionals: card_krueger/functionals.csv
    survey: true

extensions:
  figureB1:
    file: figureB1_rate
    title: The counterfactual's error against the sample size
    caption: >-
      The error is the distance to a fresh sample from the true distribution, in a design that meets the paper's
      assumptions. Each panel has d outcomes. Bars are two standard errors.
    call: paper.exhibits.accuracy:error_by_size
    inputs:
      distances: extensions/distances.csv
  tableB1:
    file: tableB1_rate
    title: The estimated rate of convergence
    caption: >-
      The paper's rate is an upper bound for large samples. No estimate can be expected to beat a sample of the same
      size from the true distribution.
    call: paper.exhibits.accuracy:rates
    inputs:
      slopes: extensions/slopes.csv
  tableB2:
    file: tableB2_coverage_by_dimension
    title: Coverage by the number of outcomes when the groups differ
    caption: >-
      OT's intervals assume the usual square-root rate of convergence, or a rate estimated from three subsample sizes.
      Three other methods are shown for comparison. These are plain intervals, with no allowance for bias or ties.
    call: paper.exhibits.coverage:coverage_by_dimension
    inputs:
      coverage: extensions/coverage.csv
  figureB2:
    file: figureB2_maps
    title: Each method's error by the number of outcomes when the groups differ
    caption: >-
      The trend is nonlinear and makes neighbouring outcomes interact. Bars are two standard errors. The methods'
      markers are set slightly apart.
    call: paper.exhibits.accuracy:errors_by_dimension
    inputs:
      maps: extensions/maps.csv
  tableB3:
    file: tableB3_effect_errors
    title: Error of the average effect, by design and method
    caption: The rotation breaks the paper's main assumption, cyclical comonotonicity, so no method can be right there.
    call: paper.exhibits.accuracy:effect_errors
    inputs:
      maps: extensions/maps.csv
  tableB4:
    file: tableB4_ecdf_errors
    title: Error of the joint distribution, by design and method
    caption: These are the runs of Table B3, scored on the joint distribution of two outcomes.
    call: paper.exhibits.accuracy:ecdf_errors
    inputs:
      maps: extensions/maps.csv
  tableB5:
    file: tableB5_coverage_by_question
    title: Coverage and width of the default intervals
    caption: The simulated panels have two outcomes, groups that differ slightly, no trend and no effect.
    call: validation.exhibits:coverage_by_question
    inputs:
      questions: extensions/questions.csv
    in_report: false
  tableB6:
    file: tableB6_coverage_by_trend
    title: Coverage under other trends when the groups differ
    caption: >-
      The linear and the kinked trend meet the paper's assumptions. Heavy tails and ties are there to find where each
      method fails. These are plain intervals, with no allowance for bias or ties.
    call: paper.exhibits.coverage:coverage_by_trend
    inputs:
      coverage: extensions/coverage.csv
  tableB7:
    file: tableB7_table1_at_length
    title: Table 1 with more runs
    caption: Both kinds of pair and all three grids are scored on the same simulations.
    call: paper.exhibits.accuracy:table1_settled
    inputs:
      dimensions_at_length: extensions/dimensions_at_length.csv
  tableB8:
    file: tableB8_coverage_of_event_studies
    title: Coverage of event studies
    caption: >-
      The simulated panels have six periods. Treated units start at random dates, and the effect differs by starting
      date.
    call: validation.exhibits:coverage_of_event_studies
    inputs:
      event_studies: extensions/event_studies.csv
    in_report: false
  tableB9:
    file: tableB9_coverage_when_adjusting
    title: Coverage and warnings with control variables, few controls and other units
    caption: Each design has two groups, two periods and no effect. The last three designs have no control variables.
    call: validation.exhibits:coverage_when_adjusting
    inputs:
      adjusting: extensions/adjusting.csv
    in_report: false
  tableB10:
    file: tableB10_outcomes_together
    title: The joint test and weighted sums when there is no effect
    caption: >-
      The panels are those of Table B5, with two outcomes. Two designs are added. One has ten outcomes, and the other is
      an event study with two.
    call: validation.exhibits:outcomes_together
    inputs:
      questions: extensions/questions.csv
      event_studies: extensions/event_studies.csv
    in_report: false
  tableB11:
    file: tableB11_many_outcomes
    title: Ten outcomes at other rates of convergence, and twenty outcomes
    caption: >-
      The design is Figure A6's with no trend and a gap of 1, and with as many treated units as controls.
      Two of OT's rows change only its intervals. One
      estimates the rate from how the subsamples' spread falls with their size, which is one way among several. The
      other assumes the paper's rate of −1/d, and its subsamples hold n to the power 2/3 of each group's n units.
    call: paper.exhibits.experiment_tables:by_size_and_outcomes
    inputs:
      measures: experiments/audit.more.csv
