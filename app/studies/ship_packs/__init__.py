"""The pages of the ship-pack study."""
