"""Loading files and API rows into the tables, all or nothing."""
