# Our own checks on the survey. Each is a what-if, so you can copy one under `what_if` in config.yaml and change it.
# docs/what-if.md explains the keys. The what-ifs of a section are computed in one job.

table2:
  table2: {title: "Table 2"}

# We chose the next three sections after seeing the data. So each lists every case of its kind, whatever it gives.
samples:
  balanced: {title: "Card and Krueger's balanced sample", keep: "NMGRS >= 0 and NMGRS2 >= 0"}
  managers: {title: "The same, managers as full-time", outcomes: {ft: "EMPFT + NMGRS", pt: "EMPPT"}}
  open: {title: "Without those that closed", keep: "STATUS2 != 3"}
  without_chain_1: {title: "Without Burger King", keep: "CHAIN != 1"}
  without_chain_2: {title: "Without KFC", keep: "CHAIN != 2"}
  without_chain_3: {title: "Without Roy Rogers", keep: "CHAIN != 3"}
  without_chain_4: {title: "Without Wendy's", keep: "CHAIN != 4"}

controls:
  suburbs: {title: "Controls in Philadelphia's suburbs", control: "PA1 == 1"}
  easton: {title: "Controls around Easton", control: "PA2 == 1"}

regions:
  easton_suburbs: {title: "Easton against the suburbs", treated: "PA2 == 1", control: "PA1 == 1"}
  north_central: {title: "North against central New Jersey", treated: "NORTHJ == 1", control: "CENTRALJ == 1"}
  south_central: {title: "South against central New Jersey", treated: "SOUTHJ == 1", control: "CENTRALJ == 1"}
  north_south: {title: "North against south New Jersey", treated: "NORTHJ == 1", control: "SOUTHJ == 1"}

# Card and Krueger's second control group: restaurants that already paid $5 an hour were hardly touched by the law.
wages:
  low_pa: {title: "Low wage against Pennsylvania", treated: &low "STATE == 1 and WAGE_ST < 5"}
  low_high: {title: "Low wage against high wage", treated: *low, control: &high "STATE == 1 and WAGE_ST >= 5"}
  high_pa: {title: "High wage against Pennsylvania", treated: *high}

# The comparison by wage where there was no law, and the two states within each wage group.
within:
  low_high_pa:
    title: "Low against high wage in Pennsylvania"
    treated: "STATE == 0 and WAGE_ST < 5"
    control: "STATE == 0 and WAGE_ST >= 5"
  low_low: {title: "Low wage in both states", keep: "WAGE_ST < 5"}
  high_high: {title: "High wage in both states", keep: "WAGE_ST >= 5"}

# The part of the balanced sample that moves its estimate; and the alteration of Table A14, for Table 2's own estimators.
others:
  balanced_control: {title: "Only the controls balanced", control: "STATE == 0 and NMGRS >= 0 and NMGRS2 >= 0"}
  five_more: {title: "Five more full-time in New Jersey", outcomes: {ft: "EMPFT + 5 * STATE", pt: "EMPPT"}}

# Table A26: what follows if the groups' initial gap was transient. Its first what-if also gives the debiased estimate.
lagged:
  lagged: {title: "New Jersey against Pennsylvania", methods: [ot, ot_debiased, did, lagged]}
  lagged_wages: {title: "Low wage against high wage", treated: *low, control: *high, methods: [did, lagged]}
  lagged_regions: {title: "Easton against the suburbs", treated: "PA2 == 1", control: "PA1 == 1", methods: [did, lagged]}

# The specifications of Figure A3: every combination of three choices, which we fixed before computing any.
# A name gives the units, whether closed restaurants are in or out, and the control variables.
heads:
  heads_in_none: {}
  heads_in_chain_and_ownership: {adjust: [CHAIN, CO_OWNED]}
  heads_out_none: {keep: "STATUS2 != 3"}
  heads_out_chain_and_ownership: {keep: "STATUS2 != 3", adjust: [CHAIN, CO_OWNED]}
halves:
  halves_in_none: {units: halves}
  halves_in_chain_and_ownership: {units: halves, adjust: [CHAIN, CO_OWNED]}
  halves_out_none: {units: halves, keep: "STATUS2 != 3"}
  halves_out_chain_and_ownership: {units: halves, keep: "STATUS2 != 3", adjust: [CHAIN, CO_OWNED]}
standardised:
  standardised_in_none: {units: standardised}
  standardised_in_chain_and_ownership: {units: standardised, adjust: [CHAIN, CO_OWNED]}
  standardised_out_none: {units: standardised, keep: "STATUS2 != 3"}
  standardised_out_chain_and_ownership: {units: standardised, keep: "STATUS2 != 3", adjust: [CHAIN, CO_OWNED]}
