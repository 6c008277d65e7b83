# conda env create -f environment.yml && conda activate otdid && snakemake --cores all
name: otdid
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
