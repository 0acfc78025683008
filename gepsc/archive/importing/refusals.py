"""The UGens that no voice can hold, and the reason to give for each."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from gepsc.archive.importing.definition import DEMAND_RATE, OUTPUTS
from gepsc.errors import GraphError
from gepsc.graph.catalogue import CATALOGUE

ENDINGS = ("FreeSelf", "PauseSelf", "FreeSelfWhenDone", "PauseSelfWhenDone")
REPORTERS = ("Poll", "SendTrig", "SendReply", "SendPeakRMS", "CheckBadValues", "RandSeed", "RandID")
MOUSE = ("MouseX", "MouseY", "MouseButton")
REPLACED = frozenset({*OUTPUTS, *ENDINGS, *REPORTERS, *MOUSE})
"""UGens that need no row in the catalogue, since they never reach the voice."""

_CAUSES = {
    "it reaches outside the synth to read a bus or an input, as an effect does": (
        r"In|InFeedback|SoundIn|AudioIn|LagIn|InTrig"
    ),
    "it needs a buffer, which a synth of gepsc cannot carry": (
        r"\w*Buf[A-Z0-9]?\w*|Buffer|[CV]?Osc[N3]?|Shaper|Index\w*|WrapIndex|DegreeToKey|I?FFT"
        r"|PV_\w+|TGrains\d?|Warp1|V?Disk(In|Out)|Convolution\w*|PartConv|DelTap\w+|Tap"
    ),
    "it sequences at demand rate, which gepsc lacks": (
        rf"{DEMAND_RATE}|Demand\w*|T?Duty|D(seq|ser|series|geom|[xw]?rand|shuf|i?white|i?brown)"
        r"|D(switch1?|stutter|dup|bufrd|bufwr|unique|const|reset)"
    ),
}


def check_known(ugens: Iterable[str]) -> None:
    """Raise GraphError if a voice cannot hold all of them, with the cause and the culprits."""
    foreign = sorted(
        {u for u in ugens if u not in CATALOGUE or CATALOGUE[u].group == "server"} - REPLACED
    )
    for cause, pattern in _CAUSES.items():
        if culprits := [ugen for ugen in foreign if re.fullmatch(pattern, ugen)]:
            named = ", ".join([ugen for ugen in culprits if ugen != DEMAND_RATE][:8])
            raise GraphError(f"{cause} ({named})" if named else cause)
    if outside := [ugen for ugen in foreign if ugen in CATALOGUE]:
        raise GraphError(f"it uses {outside[0]}, which reaches outside the synth")
    if foreign:
        near = get_close_matches(foreign[0], CATALOGUE, n=1, cutoff=0.8)
        hint = f" (the nearest is {near[0]})" if near and len(foreign) == 1 else ""
        raise GraphError(f"gepsc has no UGen {', '.join(foreign[:8])}{hint}")
