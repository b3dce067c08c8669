# conda env create -f environment.yml, then conda activate fcge
name: fcge
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cyipopt>=1.4
  - numpy
  - scipy
  - pip
  - pip:
      - .
