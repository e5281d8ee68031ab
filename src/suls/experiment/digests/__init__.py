"""Digests of source code, which tell whether a job would still run the same code."""
