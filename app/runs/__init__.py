"""Running any study as a job, and keeping, showing and downloading its results."""
