---
# gxpipe is on no conda channel, so it must be on the path. These are the other programs that the module calls.
channels:
  - conda-forge
  - bioconda
dependencies:
  - conda-forge::coreutils=9.5
