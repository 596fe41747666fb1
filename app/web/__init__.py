"""The pieces that every page and route is built from."""
