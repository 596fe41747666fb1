"""The forecast's pages."""
