"""Errors, settings, columns and formatting, which every other part shares."""
