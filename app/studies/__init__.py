"""The pages and routes of runs, and each study's own pages and charts."""
