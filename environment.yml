name: queue-regret
channels:
  - conda-forge  # without `nodefaults`, which conda 26.7 tries to download as a channel
dependencies:
  - python >=3.11,<3.16
  - cloudpickle >=3.0
  - cma >=4.0
  - filelock >=3.15
  - immutables  # for Snakemake; pip would have to compile it
  - ipykernel >=6.29
  - jsonschema >=4.20
  - jupyterlab >=4.2
  - loky >=3.5
  - matplotlib-base >=3.9
  - nbclient >=0.10
  - nbconvert >=7.16.5
  - nbformat >=5.10
  - numba >=0.61
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=2.2
  - platformdirs >=4.0
  - psutil >=5.9
  - pyyaml >=6.0
  - scipy >=1.14
  - tqdm >=4.66
  - pip
  - pip:
      - --editable .  # this brings Snakemake, which conda-forge lacks
