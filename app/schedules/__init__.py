"""Runs that repeat by the clock, and what changed from one to the next."""
