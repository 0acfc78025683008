"""Commands that make patterns of synths."""

from dataclasses import replace

from gepsc.errors import LiveError
from gepsc.live.controls.synth_patterns import Blend, Blended, in_turn, matching_gain
from gepsc.live.limits import MAX_SYNTHS_IN_PATTERN
from gepsc.live.performance import morph_synth
from gepsc.live.performance.session import Session
from gepsc.live.performance.synth_lookup import plays_offline
from gepsc.patterns.conversion import as_pattern
from gepsc.patterns.pattern import Pattern
from gepsc.patterns.spelling import Made, spell


class SynthPatternCommands:
    """The commands by which a player walks through related synths, or slides between two."""

    COMMANDS = ("candidates", "lineage", "between")

    def __init__(self, session: Session) -> None:
        self._session = session

    def candidates(self, *synths: object, each: object = 1) -> Pattern:
        """The candidates of the last `breed` or `generation`, one for each hit, equally loud.

        Given synths or numbers, it takes those in their place.

            breed("tom")
            play(candidates(), "x.x.", name="toms")
            play(candidates(3, 7, "tom"), "x.x.", name="toms")
        """
        numbers = range(1, max(len(self._session.synths.candidates), 1) + 1)
        chosen = (synths or numbers)[:MAX_SYNTHS_IN_PATTERN]
        return in_turn([self._session.synth(one) for one in chosen], each)

    def lineage(self, synth: object, *, each: object = 1) -> Pattern:
        """A synth's ancestors, from the oldest down to itself, one for each hit, equally loud.

        They are those that the archive holds, or that this performance has played or bred.

            play("tom", "x.")
            mutate("tom", 0.4)
            tweak("tom", synth=lineage("tom", each=2))
        """
        line = [self._session.synth(synth)]
        for child in line:  # which grows, so that parents come before grandparents
            parents = map(self._session.synths.with_id, child.parents)
            line += [p for p in parents if p and p.id not in {known.id for known in line}]
            del line[MAX_SYNTHS_IN_PATTERN:]
        if len(line) == 1:
            raise LiveError(f"no ancestor of {line[0].name} is known; mutate or cross it first")
        return in_turn(line[::-1], each)

    def between(self, first: object, second: object, share: object = 0.5) -> Pattern:
        """The synth that lies a `share` of the way from one to another. The share is a pattern.

        Where the two are wired alike their numbers slide, and the rest is crossfaded.

            play(between("tom", "bell", sine(0, 1, bars=4)), "x.", name="metal")
        """
        session = self._session
        start, end = session.synth(first), session.synth(second)
        merged = morph_synth.morph_between(start, end, matching_gain(start, end))
        if merged and (not session.live or plays_offline(merged)):
            merged = replace(merged, name=f"{start.name[:90]}_{end.name[:90]}")
            merged = session.synths.admit(merged, checked_offline=True)
        else:
            merged = None
        pattern = Blended((as_pattern(share),), Blend(start, end, merged, morph_synth.CONTROL))
        pattern.leaves()  # which refuses a share that is not a number
        return spell(pattern, Made("between", (start, end, pattern.terms[0]), {}))
