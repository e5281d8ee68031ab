"""The extensive form: the whole tree as one MILP."""

# A result's `engine` where the solver's search improved on neither our relaxation nor our rounding.
ROUNDING = "rounding"
