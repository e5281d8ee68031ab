# For conda users, from the root of the checkout: conda env create --file envs/environment.yaml
name: suls
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
