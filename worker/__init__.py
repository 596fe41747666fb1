"""The Celery worker. `python -m worker` starts it, as `packwise worker` and `serve` do."""
