"""Pages and routes that load, edit and delete the tables and the costs."""
