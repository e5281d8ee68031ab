"""The loop of SDDiP and extSDDiP. It knows a model only as an `Engine`."""
