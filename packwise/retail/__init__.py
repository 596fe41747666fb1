"""A retailer's data: its tables and their fields, and its figures by day or week."""
