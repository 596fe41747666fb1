"""Putting the web application together, and serving it."""
