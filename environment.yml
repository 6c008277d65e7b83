# PYTHONNOUSERSITE=1 conda env create -f environment.yml && conda activate otdid && snakemake --cores all
# conda sets the variable below only after its pip step, which would otherwise use or remove packages in the home folder.
name: otdid
channels:
  - conda-forge
variables:
  PYTHONNOUSERSITE: "1"  # packages in the home folder would come before the pinned ones
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
