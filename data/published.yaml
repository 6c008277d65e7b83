# Every number and testable claim that the audit checks, from Torous, Gunsilius and Rigollet, "An optimal transport
# approach to estimating causal effects via nonlinear difference-in-differences", arXiv 2108.05858v2.
# Only audit/compare.py reads this.
#   numbers        id: [the value with its printed digits, what it is]
#   claims         id: the statement, in our words
#   settings       the paper's parameters. A run with others gives these rows the verdict not_run
#   replications   the runs or draws behind the paper's values, which set their Monte Carlo error
#   category       result (the default), sample fact, or citation of another study
#   no_test        id: cited or untested, for a row whose check can speak neither for nor against the paper
#   remarks        id: what else a reader should know. It never affects a verdict

simulations:
  - exhibit: Table 1
    place: Section 4.2
    settings: {simulations.n: 3000, simulations.mesh_side: 100, simulations.dimensions: [2, 10, 20, 50, 100]}
    replications: 20
    remarks:
      table1.ot.sd.d100: &heavy The errors have heavy tails, so twenty runs measure their spread poorly.
      table1.cic.sd.d100: *heavy
    numbers:
      table1.ot.mean.d2: ["0.0006", "OT, mean error, 2 outcomes"]
      table1.ot.mean.d10: ["0.0017", "OT, mean error, 10 outcomes"]
      table1.ot.mean.d20: ["0.0019", "OT, mean error, 20 outcomes"]
      table1.ot.mean.d50: ["0.0033", "OT, mean error, 50 outcomes"]
      table1.ot.mean.d100: ["0.0037", "OT, mean error, 100 outcomes"]
      table1.ot.sd.d2: ["0.0003", "OT, st. dev. of the error, 2 outcomes"]
      table1.ot.sd.d10: ["0.0011", "OT, st. dev. of the error, 10 outcomes"]
      table1.ot.sd.d20: ["0.0016", "OT, st. dev. of the error, 20 outcomes"]
      table1.ot.sd.d50: ["0.0027", "OT, st. dev. of the error, 50 outcomes"]
      table1.ot.sd.d100: ["0.0055", "OT, st. dev. of the error, 100 outcomes"]
      table1.cic.mean.d2: ["0.0083", "CiC, mean error, 2 outcomes"]
      table1.cic.mean.d10: ["0.0104", "CiC, mean error, 10 outcomes"]
      table1.cic.mean.d20: ["0.0092", "CiC, mean error, 20 outcomes"]
      table1.cic.mean.d50: ["0.0088", "CiC, mean error, 50 outcomes"]
      table1.cic.mean.d100: ["0.0090", "CiC, mean error, 100 outcomes"]
      table1.cic.sd.d2: ["0.0055", "CiC, st. dev. of the error, 2 outcomes"]
      table1.cic.sd.d10: ["0.0078", "CiC, st. dev. of the error, 10 outcomes"]
      table1.cic.sd.d20: ["0.0074", "CiC, st. dev. of the error, 20 outcomes"]
      table1.cic.sd.d50: ["0.0073", "CiC, st. dev. of the error, 50 outcomes"]
      table1.cic.sd.d100: ["0.0125", "CiC, st. dev. of the error, 100 outcomes"]
    claims:
      claim.ot_beats_cic: OT's error is below CiC's at every dimension.
      claim.ot_spread_smaller: OT's error has the smaller standard deviation at every dimension.
      claim.ot_error_grows: OT's error increases monotonically, on into very high dimension.

  - exhibit: Table 3
    place: Appendix C.1
    settings: &bivariate {simulations.n: 3000, simulations.mesh_side: 100, simulations.alpha: 0.5}
    replications: 20
    numbers:
      table3.ot.mean: ["0.008", "OT, mean error"]
      table3.ot.sd: ["0.002", "OT, st. dev. of the error"]
      table3.cic.mean: ["0.089", "CiC, mean error"]
      table3.cic.sd: ["0.003", "CiC, st. dev. of the error"]
    claims:
      claim.order_of_magnitude: OT's error is an order of magnitude below CiC's.
      claim.bivariate_spread_smaller: OT's error has the smaller standard deviation.

  - exhibit: Figure 2
    place: Section 4.1
    settings: *bivariate
    claims:
      claim.marginals_recovered: OT recovers the counterfactual marginals almost exactly, and CiC does not.

  - exhibit: Figure 3
    place: Section 4.1
    settings: *bivariate
    claims:
      claim.cic_mirrors: CiC mirrors the dependence between the two outcomes, and OT keeps it.

  - exhibit: Text
    place: Appendix B
    settings: {simulations.n: 3000, simulations.alpha: 0.5, simulations.dimensions: [2, 10, 20, 50, 100]}
    claims:
      claim.overlap: In the simulations, the two groups' samples overlap almost completely before treatment.

survey:
  - exhibit: Table 2
    place: Section 4.3
    numbers:
      table2.ot.ft.estimate: ["3.07", "OT, full-time effect"]
      table2.cic.ft.estimate: ["2.61", "CiC, full-time effect"]
      table2.did.ft.estimate: ["3.45", "DiD, full-time effect"]
      table2.ot.pt.estimate: ["-1.79", "OT, part-time effect"]
      table2.cic.pt.estimate: ["-1.52", "CiC, part-time effect"]
      table2.did.pt.estimate: ["-1.00", "DiD, part-time effect"]
    claims:
      claim.substitution: By OT, full-time jobs rise, part-time jobs fall, and full-time equivalents rise.
      claim.part_time_loss_larger: OT finds a larger part-time loss than CiC and DiD do.

  - exhibit: Table 2
    place: Section 4.1
    claims:
      claim.substitution_is_new: The finding of substitution seems new, and modelling the outcomes' dependence is believed to contribute to it.

  - exhibit: Table 2
    place: Section 4.3
    settings: {card_krueger.subsample_size: 300}  # the level is 95% whatever the config says
    replications: 10000
    numbers:
      table2.ot.ft.ci_low: ["2.00", "OT, full-time interval, lower end"]
      table2.ot.ft.ci_high: ["4.67", "OT, full-time interval, upper end"]
      table2.cic.ft.ci_low: ["0.40", "CiC, full-time interval, lower end"]
      table2.cic.ft.ci_high: ["3.45", "CiC, full-time interval, upper end"]
      table2.did.ft.ci_low: ["3.05", "DiD, full-time interval, lower end"]
      table2.did.ft.ci_high: ["5.46", "DiD, full-time interval, upper end"]
      table2.ot.pt.ci_low: ["-3.43", "OT, part-time interval, lower end"]
      table2.ot.pt.ci_high: ["-0.33", "OT, part-time interval, upper end"]
      table2.cic.pt.ci_low: ["-3.46", "CiC, part-time interval, lower end"]
      table2.cic.pt.ci_high: ["-0.51", "CiC, part-time interval, upper end"]
      table2.did.pt.ci_low: ["-2.07", "DiD, part-time interval, lower end"]
      table2.did.pt.ci_high: ["1.15", "DiD, part-time interval, upper end"]
    claims:
      claim.only_did_holds_zero: Of the six intervals, only DiD's for part-time jobs includes zero.
      claim.three_of_four_tests: Three of the four tests of differences are significant, all but OT against CiC on part-time jobs.

  - exhibit: Table 5
    place: Appendix D
    settings: {card_krueger.covariate_counts: [2, 3, 4]}
    numbers:
      table5.ft.mean: ["1.56", "Full-time effect, mean"]
      table5.ft.sd: ["0.38", "Full-time effect, st. dev."]
      table5.ft.min: ["0.69", "Full-time effect, least"]
      table5.ft.max: ["2.63", "Full-time effect, greatest"]
      table5.pt.mean: ["-1.97", "Part-time effect, mean"]
      table5.pt.sd: ["0.56", "Part-time effect, st. dev."]
      table5.pt.min: ["-3.59", "Part-time effect, least"]
      table5.pt.max: ["-0.78", "Part-time effect, greatest"]
    claims:
      claim.signs_never_change: Neither effect changes sign in any set of covariates.
      claim.covariates_shrink_full_time: Covariates shrink the full-time effect on average.
      claim.covariates_deepen_part_time: Covariates enlarge the part-time loss on average.
      claim.table5_supports_larger_loss: Table 5 supports the view that methods for one outcome underestimate the part-time loss.

  - exhibit: Figure 5
    place: Section 4.3
    claims:
      claim.throughout_distribution: The substitution tends to hold throughout the distribution, and not only at the mean.

  - exhibit: Figure 7
    place: Appendix D
    claims:
      claim.negative_correlation: The unit-level effects on full-time and part-time jobs correlate negatively.

  - exhibit: Figure 8
    place: Section 4.3
    remarks:
      claim.cic_wider_tails: See Table A7 for what each definition does to Figure 7's correlation.
    claims:
      claim.cic_wider_tails: CiC's unit-level effects have wider tails than OT's.

  - exhibit: Text
    place: Section 4.3
    category: sample fact
    numbers:
      text.dropped: ["19", "Restaurants dropped for a missing outcome"]
      text.outcomes_pa: ["76", "Control restaurants"]
      text.outcomes_nj: ["315", "Treated restaurants"]

  - exhibit: Text
    place: Section 4.3
    category: citation
    no_test:
      cited.card_krueger: cited
      cited.neumark_wascher.ft: cited
      cited.neumark_wascher.pt: cited
      cited.ropponen.low: cited
      cited.ropponen.high: cited
    remarks:
      cited.card_krueger: >-
        It is cited correctly: their Table 3 prints 2.76 for all available restaurants, and 2.75 for the balanced sample.
      cited.neumark_wascher.ft: &rebuilt We have not seen that study, and a miss says nothing against this paper.
      cited.neumark_wascher.pt: *rebuilt
      cited.ropponen.low: *rebuilt
      cited.ropponen.high: *rebuilt
      text.fractional_managers: The first wave has two such records, of which one is a half.
    numbers:
      text.fractional_ft: ["28", "Records with fractional full-time employees (quoted from Ehrenberg)"]
      text.fractional_pt: ["29", "Records with fractional part-time employees (quoted from Ehrenberg)"]
      text.fractional_managers: ["1", "Records with fractional managers (quoted from Ehrenberg)"]
      cited.card_krueger: ["2.76", "Card and Krueger's effect on full-time equivalents"]
      cited.neumark_wascher.ft: ["3.16", "Neumark and Wascher's full-time effect"]
      cited.neumark_wascher.pt: ["-0.60", "Neumark and Wascher's part-time effect"]
      cited.ropponen.low: ["0.90", "Ropponen's lower bound"]
      cited.ropponen.high: ["1.70", "Ropponen's upper bound"]
    claims:
      claim.fraction_is_half: The fraction of a full-time employee is always one half.

  - exhibit: Text
    place: Section 4.3
    claims:
      claim.large_lose_small_gain: In New Jersey, large restaurants lose and small ones gain, in both outcomes.
      claim.pennsylvania_reversed: In Pennsylvania the trend is the opposite, so that large restaurants gain and small ones lose.

  - exhibit: Text
    place: Section 5
    claims:
      claim.holds_given_size: The substitution holds even when restaurants' size is accounted for.

  - exhibit: Text
    place: Appendix D
    category: sample fact
    no_test:
      text.numerical_covariates: untested
    remarks:
      text.numerical_covariates: >-
        We count the numerical answers of the first interview, including the two outcomes and the number of
        call-backs. We chose which answers count while knowing the paper's figure, so this is no test.
    numbers:
      text.numerical_covariates: ["15", "Numerical covariates in the survey"]
      text.restaurants: ["410", "Restaurants in the survey"]
      text.chains: ["4", "Chains in the survey"]
      text.covariates_pa: ["52", "Control restaurants with all ten variables"]
      text.covariates_nj: ["200", "Treated restaurants with all ten variables"]
