"""One job: its process, its instance, a user's code and the result file."""
