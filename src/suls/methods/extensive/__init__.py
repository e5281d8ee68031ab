"""The extensive form: the whole tree as one MILP."""
