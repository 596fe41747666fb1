"""Pages that span the studies: the home page, and a page for each SKU."""
