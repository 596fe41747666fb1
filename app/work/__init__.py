"""Doing the parts of jobs, and waiting for a job or for a turn to write."""
