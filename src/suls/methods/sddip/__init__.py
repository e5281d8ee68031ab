"""SDDiP and extSDDiP."""
