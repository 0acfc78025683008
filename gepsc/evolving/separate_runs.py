"""A run for each of several recordings that are not of one instrument, such as one-shots."""

from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from gepsc.evolving.run import RunRequest
from gepsc.listening.decoding.instrument_target import recordings_of
from gepsc.search.driver import checked_budget

DEFAULT_SECONDS_EACH = 5.0


def request_for_each(request: RunRequest) -> list[RunRequest]:
    """A request for each recording, with an equal share of the seconds and a subfolder of `out`."""
    checked_budget(request.seconds, request.generations)
    recordings = [each for source in request.targets for each in recordings_of(source)]
    requests, taken = [], set[str]()
    for recording in recordings:
        stem = (recording.stem if isinstance(recording, Path) else recording.name).strip(". ")
        names = chain([stem or "sound"], (f"{stem}_{number}" for number in count(2)))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        requests.append(
            replace(
                request,
                targets=[recording],
                out=request.out and request.out / name,
                seconds=request.seconds and request.seconds / len(recordings),
                default_seconds=DEFAULT_SECONDS_EACH,
            )
        )
    return requests
