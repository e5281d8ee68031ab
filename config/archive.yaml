# The same tables on the authors' instances. First:
#   git clone https://github.com/FrancoQuezada/SULS-IJOC2021
experiment: archive
archive: SULS-IJOC2021
# Their program never seeds its random numbers, which is the same as this seed.
seed: 1
