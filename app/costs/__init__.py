"""The rates that turn quantities into money, and which cost components count."""
