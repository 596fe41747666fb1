"""The configuration, the current actor, the app's own errors, and local files."""
