"""The tables that users load: their definitions, their rows, and pages and routes for them."""
