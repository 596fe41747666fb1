"""The stored rows of the tables that users load, and who may see them."""
