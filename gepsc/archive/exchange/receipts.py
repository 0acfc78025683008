"""Receipts: the sentences that tell somebody who has shared a synth what arrived."""

from contextlib import suppress

from gepsc.archive.exchange.protocol import POOL_SIZE, Hub
from gepsc.archive.exchange.upload_validation import MAX_NAME, shared_name
from gepsc.errors import GepscError
from gepsc.synth import Synth, parse_synth


def arrival(hub: Hub, sent: Synth) -> str:
    """What `hub` holds now that it has accepted `sent`. The first to share a sound names it."""
    held, name = _held(hub, sent.id), shared_name(sent.name)
    if held is None:
        return f"Sent {name}. If the exchange had this sound already, its first name stays."
    if held.graph.release != sent.graph.release:
        return f"The exchange has this synth with another release, as {held.name}, and keeps that."
    if held.name != name:
        return f"The exchange has this sound already, as {held.name}, and keeps that name."
    if len(sent.name) > MAX_NAME:
        return f"Sent {name}. Its name was cut to the exchange's {MAX_NAME} characters."
    return f"Sent {name}."


def left_behind(synth: Synth) -> str:
    """What the owner has given `synth` and does not travel with it, or nothing."""
    kept = ["tags"] * bool(synth.tags) + ["rating"] * (synth.rating is not None)
    return f"The exchange does not get the {' or the '.join(kept)} of {synth.name}." * bool(kept)


def _held(hub: Hub, synth_id: str) -> Synth | None:
    with suppress(GepscError):  # it has arrived, whatever goes wrong now
        for data in hub.sample(POOL_SIZE, (), synth_id):
            if (synth := parse_synth(data, "the received synth")).id == synth_id:
                return synth
    return None
