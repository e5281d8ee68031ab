"""From result files to runs.csv, tables and figures."""
