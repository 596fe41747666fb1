from fastapi import FastAPI


def limit_requests(app: FastAPI) -> None:
    """Bound the size of request bodies."""
