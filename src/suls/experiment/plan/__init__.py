"""From a config to the tables, rows and runs that it asks for."""
