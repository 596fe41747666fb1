"""The pages of the two-echelon study."""
