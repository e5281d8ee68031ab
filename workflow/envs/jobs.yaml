# What a job needs under --sdm conda. The workflow lends it suls itself.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - highspy==1.16.1
      - Jinja2==3.1.6
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - psutil==7.2.2
      - pydantic==2.14.4
      - pyomo==6.11.0
      - python-calamine==0.11.0
      - python-dateutil==4.0.0
      - PyYAML==6.0.5
      - xlrd==2.0.2
