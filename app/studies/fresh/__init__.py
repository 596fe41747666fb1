"""The pages of the fresh-stock study."""
