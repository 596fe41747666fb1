"""Runs that repeat by the clock."""
