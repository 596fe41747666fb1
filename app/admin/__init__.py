"""Pages for signing in, for accounts, and for the record of changes."""
