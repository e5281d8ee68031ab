"""With what, and on what, an experiment was run."""

import pandas as pd


def provenance(runs: pd.DataFrame) -> dict[str, str]:
    def listed(values: pd.Series) -> str:
        return ", ".join(sorted(values.astype("str").fillna("not recorded").unique()))

    hours = runs["cpu_seconds"].sum() / 3600
    return {
        "Version of suls": listed(runs["version"]),
        "Commit": listed(runs["commit"]),
        "Libraries": listed(runs["libraries"].str.split(", ").explode()),
        "Processor": f"{listed(runs['cpu'])}, one thread per job",
        "Cost": f"{hours:.2f} CPU-hours; at most {runs['peak_memory_mb'].max():,} MB in one job",
    }
