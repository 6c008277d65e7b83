$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The workflow's settings. config.yaml gives each one's default and the reason for it. A key that a user's older
  config.yaml lacks has its default here too. A value is read as the type that its key has here, and otherwise as text.
type: object
additionalProperties: false
properties:
  seed: {type: integer, minimum: 0}
  solver: {enum: [auto, dense]}
  require_survey: {type: boolean}
  survey:
    type: object
    additionalProperties: false
    properties:
      path: {type: [string, "null"]}
      sources: {type: array, items: {type: string, pattern: "^https?://"}}
      timeout: {type: number, exclusiveMinimum: 0}
  simulations:
    type: object
    additionalProperties: false
    properties:
      n: {type: integer, minimum: 10, maximum: 100000}
      runs: {type: integer, minimum: 3, maximum: 100000}
      alpha: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
      dimensions: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 2}}
      figure4_dimension: {type: integer, minimum: 2}
      mesh_side: {type: integer, minimum: 2, maximum: 1000}
      kde_bandwidth: {type: number, exclusiveMinimum: 0}
      plane: {enum: [interacting, any]}
      mesh: &mesh {enum: [central, truth, pooled]}
      bivariate_mesh: *mesh
      runs_per_job: &count {type: integer, minimum: 1, maximum: 1000000}
  card_krueger:
    type: object
    additionalProperties: false
    properties:
      # Below the 391 restaurants, and enough to hold a control in every draw.
      subsample_size: &subsample_size {type: integer, minimum: 80, maximum: 390}
      draws: &draws {type: integer, minimum: 39, maximum: 1000000}
      level: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      covariate_counts: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1, maximum: 7}}
      ties: {enum: [shared, first]}
      interval_form: {enum: [equal_tailed, symmetric]}
      standardise: {enum: [common, group, period, cell, spread_only, covariates_common, covariates_cell, none]}
      unit_effect: {enum: [observed, brenier, transported]}
      draws_per_job: *count
  audit:
    type: object
    additionalProperties: false
    properties:
      panels: {type: integer, minimum: 2, maximum: 100000}
      panel_draws: *draws
      panels_per_job: *count
      sizes: {type: array, uniqueItems: true, items: *subsample_size}
      size_draws: *draws
      specification_draws: {type: integer, minimum: 39, maximum: 1000000, default: 1000}
      what_if_draws: {type: integer, minimum: 39, maximum: 1000000, default: 2000}
      limit_runs: {type: integer, minimum: 2, maximum: 10000, default: 10}
  extensions:
    type: object
    additionalProperties: false
    properties:
      runs: {type: integer, minimum: 3, maximum: 100000}
      table1_runs: {type: integer, minimum: 3, maximum: 100000, default: 100}
      rate_dimensions: &dimensions {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 2}}
      rate_sizes: {type: array, minItems: 2, uniqueItems: true, items: {type: integer, minimum: 10, maximum: 100000}}
      coverage_dimensions: *dimensions
      coverage_trends:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string, pattern: "^(linear|kinked|heavy|tied)([2-9]|[1-9][0-9]+)$"}
        default: [linear10, kinked2, kinked10, heavy2, heavy10, tied2, tied10]
      question_designs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: [normal, skewed, weighted, small, clustered, spanning, counts, zeros, binary, many]}
        default: [normal, skewed, weighted, small, clustered, spanning, counts, zeros, binary, many]
      question_panels: {type: integer, minimum: 2, maximum: 100000, default: 200}
      event_designs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: [unequal, few, serial, small, joint]}
        default: [unequal, few, serial, small, joint]
      event_panels: {type: integer, minimum: 2, maximum: 100000, default: 300}
      adjust_designs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {enum: [sound, skewed, changing, each, composition, binary, rare, nonlinear, few, apart, halved]}
        default: [sound, skewed, changing, each, composition, binary, rare, nonlinear, few, apart, halved]
      adjust_panels: {type: integer, minimum: 2, maximum: 100000, default: 200}
      coverage_n: {type: integer, minimum: 60, maximum: 100000}
      panels: {type: integer, minimum: 2, maximum: 100000}
      panel_draws: *draws
      panels_per_job: *count
      map_n: {type: integer, minimum: 50, maximum: 7000}
      map_designs:
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: string, pattern: "^(bivariate|rotation|(d|shifted|linear|kinked|heavy|tied)([2-9]|[1-9][0-9]+))$"}
  what_if:
    type: [object, "null"]
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        title: &text {type: string}
        keep: *text
        treated: *text
        control: *text
        outcomes:
          type: [object, array, string]
          minProperties: 1
          minItems: 1
          additionalProperties: *text
          items: *text
        adjust: {type: [array, string], items: *text}
        methods: {type: [array, string], minItems: 1, items: *text}
        units:
          type: [string, object]
          if: *text
          then: {enum: [heads, halves, standardised]}
          additionalProperties: {type: number, minimum: 0.000001, maximum: 1000000}
  experiments:
    type: [object, "null"]
    default: {}
    additionalProperties:
      type: object
      required: [design]
      properties:
        design: *text
        methods: {type: [array, string], minItems: 1, items: *text}
        runs: {type: integer, minimum: 3, maximum: 10000}
        draws: {type: integer, minimum: 0, maximum: 10000, not: {const: 1}}
        title: *text
      # Any other key is an argument of the design, and a list of values is an axis of the grid.
      additionalProperties:
        type: [array, string, number, boolean]
        minItems: 1
        items: {type: [string, number, boolean]}
  studies:
    type: object
    propertyNames: {maxLength: 200, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [file, outcomes]
      # An event study has a cohort; any other has a group.
      if: {required: [cohort]}
      then: {required: [time], propertyNames: {not: {enum: [group, control, post, pre, joint]}}}
      else: {required: [group], propertyNames: {not: {enum: [adopted, controls, window, balanced, anticipation]}}}
      properties:
        file: {type: string}
        sheet: *text
        encoding: {type: string}
        decimal: {enum: [".", ","]}
        outcomes: &columns {type: [array, object, string]}
        covariates: *columns
        adjust: *columns
        categorical: {type: [array, string]}
        missing: {type: [array, string]}
        adjust_at: {enum: [before, each]}
        group: {type: string}
        cohort: {type: string}
        controls: {enum: [not_yet, never]}
        window: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
        balanced: {type: boolean}
        anticipation: {type: integer, minimum: 0}
        panel_weights: {enum: [own, first]}
        time: &column {type: [string, "null"]}
        unit: &identifier {type: [string, array, "null"]}
        weights: *column
        cluster: *identifier
        treated: *text
        control: *text
        adopted: *text
        post: *text
        pre: *text
        methods: {type: [array, string], minItems: 1, items: *text}  # the rules check the names against the list of methods
        standardise: {type: [string, boolean], enum: [before, common, group, period, cell, none, true, false]}
        draws: {type: integer, minimum: 0, maximum: 1000000, not: {const: 1}}
        subsample_size: {type: integer, minimum: 1}
        level: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
        interval_form: {enum: [t, equal_tailed, symmetric]}
        rate: {type: [number, string], exclusiveMinimum: 0, maximum: 1, pattern: "^estimate$"}
        seed: {type: integer, minimum: 0}
        joint: {type: boolean}
        progress: {type: boolean}  # a job has no terminal, so it shows no bar in any case
        combine: {type: object, additionalProperties: {type: array, items: {type: number}}}
        digits: {type: integer, minimum: 0, maximum: 12}
        under: {enum: [std_error, interval, p_value]}
