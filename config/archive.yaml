# The same tables on the authors' instances. First:
#   git clone https://github.com/FrancoQuezada/SULS-IJOC2021
experiment: archive
archive: SULS-IJOC2021
