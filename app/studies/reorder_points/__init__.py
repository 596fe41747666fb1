"""The pages of the reorder-point study."""
