"""The emails that tell of a run's end."""
