"""Running any study as a job, and keeping and reading its results."""
