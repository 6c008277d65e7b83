# PYTHONNOUSERSITE=1 conda env create -f environment.yml && conda activate otdid && snakemake --cores all
# The variable keeps conda's pip step from using or removing packages in the home folder, whichever conda runs it.
name: otdid
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - conda-ecosystem-user-package-isolation  # packages in the home folder would come before the pinned ones
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
