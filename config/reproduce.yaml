# After archive.yaml: clones the authors' repository unless it is there, and checks its files.
archive_url: https://github.com/FrancoQuezada/SULS-IJOC2021
