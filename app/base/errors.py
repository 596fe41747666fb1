"""The errors that only a server or a stored database can meet, and each one's HTTP status."""

from packwise.base.errors import InvalidInputError, NotFoundError, PackwiseError


class ForbiddenError(PackwiseError):
    pass


class TooManyAttemptsError(PackwiseError):
    pass


class ConflictError(PackwiseError):
    """The request is sound, but not in the present state of things."""


class BusyError(PackwiseError):
    """Nothing was done, and the same request may succeed a little later."""


class DiskFullError(PackwiseError):
    def __init__(self, place: object) -> None:
        super().__init__(
            f"The disk is full: there is no space left for {place}. "
            "What was stored before is unharmed. Make room, and try again."
        )


_STATUSES = {
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    InvalidInputError: 422,
    TooManyAttemptsError: 429,
    BusyError: 503,
    DiskFullError: 507,
}


def http_status(error: PackwiseError) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)
