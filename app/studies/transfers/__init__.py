from typing import Any

from app.studies.definition import Study

STUDIES: list[Study[Any]] = []
