"""The rates that price a study's quantities, and the components of a cost."""
