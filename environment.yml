# All that `make reproduce` and `make test` need, from conda-forge, for a user without root.
name: cadmm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - binutils
  - make
  - pkg-config
  - openblas
  - liblapacke
  - gsl
  - sqlite
  - jansson
  - libmatio
  - hdf5
  - zlib
  - xxhash
  - gnuplot
  - check
  - gmp
