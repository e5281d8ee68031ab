"""Our runs against the paper: comparison, scorecard, claims, audit and Example 1."""
