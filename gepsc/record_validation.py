"""The base class of all stored and received data, and the messages for its faults."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from gepsc.errors import FormatError, GraphError, SettingsError, suggestion


class Record(BaseModel):
    """A checked record, in which unknown keys and numbers that are not finite are errors."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _name_a_misspelt_key(cls, data: Any) -> Any:
        # pydantic would first complain that the key which was meant is missing.
        if isinstance(data, dict) and not data.keys() <= (known := _keys(cls)):
            key = str(next(key for key in data if key not in known))[:40]
            raise ValueError(f"there is no key {key!r}{suggestion(key, cls.model_fields)}")
        return data


@cache
def _keys(record: type[Record]) -> frozenset[str]:
    return frozenset(record.model_fields)


def first_fault(error: ValidationError) -> tuple[str, str]:
    """Where it is, as `genes.0.karva`, and what is wrong there."""
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ")
    return ".".join(map(str, first["loc"])), reason[:1].lower() + reason[1:200]


@contextmanager
def blaming(origin: str, cure: str = "") -> Iterator[None]:
    """Whatever is found wrong with data inside becomes a FormatError that names `origin`."""
    ending = f"; {cure}" if cure else ""
    try:
        yield
    except ValidationError as error:
        place, reason = first_fault(error)
        where = f" at {place!r}" if place else ""
        raise FormatError(f"{origin} is damaged{where}: {reason}{ending}") from None
    except (ValueError, RecursionError, GraphError, SettingsError) as error:
        raise FormatError(f"{origin} is damaged: {error}{ending}") from None
