# Snakemake loads this profile by itself.
rerun-incomplete: true  # redo whatever a killed run was writing
scheduler: greedy  # all jobs take one core, so there is nothing for a solver to optimise
quiet: [host]
