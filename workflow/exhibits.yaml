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
      Arrows push one law forward to another. The boxed laws are observed; d is the natural trend and T maps
      an observed outcome to its counterfactual.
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
      Counterfactual employment (top), which the paper's caption names, and observed minus counterfactual
      employment (bottom), which its text discusses.
    call: exhibits/survey.py:marginal_histograms
    inputs: [card_krueger/marginals.csv]
    survey: true
  table1:
    file: table1_error_by_dimension
    title: Error of the counterfactual eCDF by dimension
    caption: Mean absolute deviation from the true eCDF on one plane, and its standard deviation over runs.
    call: exhibits/tables.py:error_by_dimension
    inputs: [simulations/dimensions.csv]
    settings: {plane: simulations.plane, mesh: simulations.mesh}
  table2:
    file: table2_average_effects
    title: "Card & Krueger: average effects, intervals and tests"
    caption: Effects on employees per restaurant, with subsampled intervals by the paper's recipe and corrected.
    call: exhibits/tables.py:average_effects
    inputs: [card_krueger/intervals.csv]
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
    caption: OT estimates of the average effect when covariates join the two outcomes.
    call: exhibits/tables.py:covariate_sets
    inputs: [card_krueger/covariate_summary.csv]
    settings: {standardise: card_krueger.standardise}
    survey: true
