"""The web server, and the pieces that every page and route is built from."""
