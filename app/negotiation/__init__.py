"""Carrying a result into the negotiation."""
