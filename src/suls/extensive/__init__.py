"""The extensive form: the whole tree as one MILP."""

# A result's `engine` where no solver's search improved on our relaxation or on our own plan.
ROUNDING = "rounding"
