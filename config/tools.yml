# What the tests and linters need from conda-forge. `.ci/tools` installs it.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - numpy
  - pandas
  - xarray
  - pip
  - pytest
  - pytest-xdist
  - ruff=0.16
  - mypy=1.20
  - flopy
  - modflow6
  - arviz<1
  - zarr<3
  - cmdstanpy
  - meshio
