"""The base class of all stored and received data, and the messages for its faults."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from gepsc.errors import FormatError, GraphError, SettingsError, suggestion

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails


class Record(BaseModel):
    """A checked record, in which unknown keys and numbers that are not finite are errors."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _name_a_misspelt_key(cls, data: Any) -> Any:
        # pydantic would first complain that the key which was meant is missing.
        if isinstance(data, dict) and not data.keys() <= (known := _keys(cls)):
            key = next(key for key in data if key not in known)
            raise ValueError(_no_such_key(key, cls.model_fields))
        return data


@cache
def _keys(record: type[Record]) -> frozenset[str]:
    return frozenset(record.model_fields)


def first_fault(error: ValidationError) -> tuple[str, str]:
    """The place of the first fault, as `genes.0.karva`, and what is wrong there."""
    faults = _of_the_intended_type(error.errors())
    place, reason = faults[0]["loc"], faults[0]["msg"].removeprefix("Value error, ")
    # A dataclass has no validator that names a misspelt key, as a Record has.
    beside = [fault for fault in faults if fault["loc"] and fault["loc"][:-1] == place[:-1]]
    if unknown := [fault for fault in beside if fault["type"] == "unexpected_keyword_argument"]:
        missing = [str(fault["loc"][-1]) for fault in beside if fault["type"] == "missing"]
        place, reason = place[:-1], _no_such_key(unknown[0]["loc"][-1], missing)
    return ".".join(map(str, place)), reason[:1].lower() + reason[1:200]


def _of_the_intended_type(faults: list["ErrorDetails"]) -> list["ErrorDetails"]:
    """The faults, or if the first is of a union, those of the member that the data most resembles.

    pydantic reports every member's faults, each with that member's name as a step in its place.
    """
    *union, member = faults[0]["loc"] or ("",)
    if member not in ("bool", "int", "float", "str"):
        return faults
    depth = len(union)
    of_union = [fault for fault in faults if list(fault["loc"][:depth]) == union]
    deepest = max(of_union, key=lambda fault: len(fault["loc"]))["loc"][: depth + 1]
    return [
        {**fault, "loc": (*union, *fault["loc"][depth + 1 :])}
        for fault in of_union
        if fault["loc"][: depth + 1] == deepest
    ]


def _no_such_key(key: object, known: Iterable[str]) -> str:
    shown = str(key)[:40]
    return f"there is no key {shown!r}{suggestion(shown, known)}"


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
