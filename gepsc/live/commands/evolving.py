"""Commands that evolve toward a sound, in the background or a generation at a time."""

import os
import threading
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakSet

from gepsc.errors import LiveError, SettingsError
from gepsc.evolving.search_process import RemoteSearch, SearchProcess, worker_count
from gepsc.graph import SAMPLE_RATE
from gepsc.listening.decoding.target import Target, target_from_samples
from gepsc.live.commands.candidate_list import list_candidates
from gepsc.live.commands.timing import call_text
from gepsc.live.performance.scheduled_changes import Edit
from gepsc.live.performance.session import Session
from gepsc.live.performance.undo_history import Version
from gepsc.offspring.mating import genome_of
from gepsc.search.background_thread import BackgroundSearch
from gepsc.search.seed_genomes import check_suits, settings_for_parents
from gepsc.settings import Settings, make_settings, with_population_for
from gepsc.synth import Synth
from gepsc.system.argument_checks import whole, within

_LOADING_SECONDS = 0.3

if TYPE_CHECKING:
    from gepsc.live.realtime_session import Realtime

DEFAULT_GENERATIONS = 40
_LONGEST_HEARD = 30.0
_WARM_UP_BAR = 4  # so that the workers' start does not slow the session's own


class _Evolution(NamedTuple):
    """A background search, with what it aims at."""

    target: Target
    settings: Settings
    search: BackgroundSearch
    remote: RemoteSearch

    def close(self) -> None:
        """End the search. A new thread waits for its generation, as this may be the clock's."""

        def close() -> None:
            self.search.close()
            self.remote.forget()

        self.search.driver.stop()
        threading.Thread(target=close).start()


class EvolvingCommands:
    """The commands of the one running search, and the players that follow it."""

    COMMANDS = ("evolve", "follow", "heard", "pause", "generation")

    def __init__(self, session: Session, realtime: "Realtime | None") -> None:
        self._session, self._realtime = session, realtime
        self._process, self._is_warm = SearchProcess(session.live), False
        self._run: _Evolution | None = None
        self._waiting: dict[float, tuple[_Evolution, int]] = {}
        """Runs that begin at a later bar, each with its number of generations."""
        self._bests: WeakSet[Synth] = WeakSet()
        self._requests: dict[float, object] = {}
        self._followers: dict[str, float] = {}
        """The bar from which each follows."""
        self._last_bars: dict[str, list[float]] = {}
        """The later bars at which each is to stop following."""
        session.statuses.append(self._status)
        session.on_tick.append(self._hand_over)
        session.on_bar.append(lambda: self._run.search.step() if self._run else None)
        session.on_hush += [self._followers.clear, self._last_bars.clear, self._drop_waiting]
        session.closing.callback(self._close)

    def evolve(
        self,
        target: object = None,
        player: str | None = None,
        *,
        generations: int = DEFAULT_GENERATIONS,
        **settings: Any,
    ) -> None:
        """Evolve in the background toward a sound file, a synth, or what `heard` gives.

        With a `player`, it starts from that one's synth, and the player follows it. With no
        target, the last run goes on. A list or a folder of sounds makes one instrument. Other
        keywords are the settings of `gepsc evolve`.

            evolve("tabla", "bass")
            evolve("bass.wav", small=True)                        # a patch that is short to read
            evolve("growl.wav", recipe="paper", generations=0)    # then by hand: generation()
        """
        generations = whole(generations, "generations", 0, 10**6)
        session = self._session
        if target is None:
            if settings:
                raise LiveError("a run keeps its settings; give a target to start a new one")
            session.when_due(
                "evolve", "evolve()", lambda _: self._current().search.extend(None, generations)
            )
        else:
            self._begin(target, player, generations, settings)
            text = call_text("evolve", target, *filter(None, [player]))
            session.announce("evolve", text, partial(self._drop, session.planned_bar, player))
        if player is not None:
            self._follow(player, True)

    def follow(self, player: str, on: bool = True) -> None:
        """Have a player take each new best of the run, on the bar and at its own loudness.

        follow("pluck")
        follow("pluck", False)
        """
        self._follow(player, on)
        undo = self._followers.pop if on else self._last_bars.pop
        text = call_text("follow", player, *[False] * (not on))
        self._session.announce("follow", text, partial(undo, player, None))

    def _follow(self, player: str, on: bool) -> None:
        session = self._session
        part, bar = session.part(player), session.bar if session.is_planning else 0
        earlier = [run for at, (run, _) in sorted(self._waiting.items()) if at <= bar]
        run = earlier[-1] if earlier else self._current()
        if not on:
            self.let_go(player)
        elif part.synth is None:
            raise LiveError(f"{player} plays synths of its own choosing, so it cannot follow")
        elif part.kind == "held" and not run.settings.sustain:
            raise LiveError(f"{player} is held, so it can only follow a run with sustain=True")
        else:
            with session.lock:
                self._followers[player] = bar

    def heard(self, seconds: float = 2) -> Target:
        """The last seconds of the audio input, as a target. It needs `gepsc live --input`.

        evolve(heard(1.5), "pluck")
        """
        if self._realtime is None:
            raise LiveError("a bounce has no audio input; give evolve a sound file")
        input_buffer = self._realtime.input_buffer
        samples = input_buffer.last(within(seconds, "seconds", 0.1, _LONGEST_HEARD))
        return target_from_samples(samples, input_buffer.sample_rate, "input")

    def pause(self) -> None:
        """Pause the run after this generation. evolve() goes on with it.

        pause()
        """
        self._current().search.driver.stop()

    def generation(self) -> None:
        """Breed the run's next generation, pause it, and list the candidates with their scores.

        generation()
        audition(above=0.5)
        keep(1, 4)
        """
        search = self._current().search
        members = search.next_generation()
        list_candidates(self._session, f"Generation {len(search.history)}", members)

    def let_go(self, player: str) -> None:
        """Have a player stop following, from the bar of the caller's `at` or else at once."""
        session = self._session
        with session.lock:
            if session.is_planning and session.bar > session.scheduler.next_bar:
                self._last_bars.setdefault(player, []).append(session.bar)
            else:
                self._followers.pop(player, None)

    def _drop(self, bar: float, player: str | None) -> None:
        """Give up the run that waits for `bar`, and its follower."""
        self._requests.pop(bar, None)
        if waiting := self._waiting.pop(bar, None):
            waiting[0].close()
            self._followers.pop(player or "", None)

    def _current(self) -> _Evolution:
        if self._run is None or self._run.search.failure:
            raise LiveError('nothing is evolving; begin with evolve("some.wav") or evolve("bell")')
        return self._run

    def _begin(
        self, reference: object, player: str | None, generations: int, chosen: dict[str, Any]
    ) -> None:
        session = self._session
        part = None if player is None else session.part(player)
        if part and part.synth is None:
            raise LiveError(f"{player} plays synths of its own choosing, so it cannot evolve")
        parent = part.synth if part else None
        parents = [parent] if parent else []
        defaults = {"seed": session.seed % 2**63, "sustain": parent and parent.graph.sustained}
        settings = make_settings(defaults | settings_for_parents(parents, chosen), "evolve")
        request = (reference, player, generations, settings)
        planned = session.planned_bar
        if session.is_collecting and request == self._requests.get(planned):
            return  # a set that is saved again leaves its run alone
        target = self._target(reference, player, settings.start, settings.length)
        if notice := target.notice(
            "start= and length=", "" if settings.sustain else "sustain=True"
        ):
            session.say(notice)
        parents = [each for each in parents if genome_of(each).kind == settings.kind]
        parents = [] if target.recordings else parents
        check_suits(target, settings, parents)
        if session.live:  # a bounce must repeat on any machine
            settings = with_population_for(worker_count(True), settings, chosen)
        remote = RemoteSearch(self._process, target, settings, parents)
        search = BackgroundSearch(
            remote, on_best=session.made, on_failure=self._on_failure, threaded=session.live
        )
        run = _Evolution(target, settings, search, remote)
        with session.lock:
            if session.is_collecting:
                self._requests[planned] = request
            if planned <= session.scheduler.next_bar:
                self._switch(run, generations, session.scheduler.next_bar + 1)
            else:
                if replaced := self._waiting.get(planned):
                    replaced[0].close()
                self._waiting[planned] = (run, generations)

    def _switch(self, run: _Evolution, generations: int, bar: float) -> None:
        """Followers from before `bar` were those of the last run."""
        if self._run:
            self._run.close()
        for name in [name for name, since in self._followers.items() if since < bar]:
            del self._followers[name]
        self._run = run
        run.search.extend(generations=generations)

    def _on_failure(self, reason: str) -> None:
        self._session.say(f"The evolution has stopped: {reason}")

    def _drop_waiting(self) -> None:
        with self._session.lock:
            self._requests.clear()
            while self._waiting:
                self._waiting.popitem()[1][0].close()

    def _target(
        self, reference: object, player: str | None, start: float | None, length: float | None
    ) -> Target:
        if isinstance(reference, Target):
            return reference
        # Imported here, as what needs scipy is, so that the prompt appears sooner.
        from gepsc.listening.decoding.instrument_target import as_instrument, read_targets

        session = self._session
        if isinstance(reference, list | tuple):
            return as_instrument([self._target(each, player, start, length) for each in reference])
        if isinstance(reference, str | PathLike) and Path(reference).suffix.lower() != ".json":
            path = session.synths.path(reference)
            try:
                if not path.is_file() and not self._is_folder_of_recordings(reference, path):
                    return _sound_of(session.synth(reference, besides=player or ""), length)
            except (SettingsError, OSError):
                if not (path.suffix or os.path.isdir(path)):  # noqa: PTH112
                    raise
            return read_targets([path], start, length)
        return _sound_of(session.synth(reference), length)

    def _is_folder_of_recordings(self, reference: object, path: Path) -> bool:
        """Whether a target means a folder's sounds, even if a run was written among them."""
        session = self._session
        names = map(str.casefold, [*session.names(), *session.synths.archive.names()])
        return path.is_dir() and str(reference).casefold() not in names

    def _hand_over(self, until: float) -> None:
        session = self._session
        if self._realtime and session.bar >= _WARM_UP_BAR and not self._is_warm:
            self._is_warm = True
            threading.Thread(target=self._process.warm_up, daemon=True).start()
        for bar in sorted(bar for bar in self._waiting if bar <= session.bar):
            self._switch(*self._waiting.pop(bar), bar)
        for name, bars in self._last_bars.items():
            while bars and (bar := min(bars)) <= session.bar:
                bars.remove(bar)
                if self._followers.get(name, bar) < bar:
                    del self._followers[name]
        if self._run is None or (best := self._run.search.best) is None:
            return
        bar_seconds = session.scheduler.clock.bar_seconds
        left = (session.bar - session.scheduler.bar) * bar_seconds
        if session.live and left < min(_LOADING_SECONDS, bar_seconds / 2):
            return  # its SynthDef would make the bar's first note late
        for name, from_bar in self._followers.items():
            part = session.planned(name) if session.bar >= from_bar else None
            if not (part and part.synth) or part.synth is best:
                continue
            if part.kind != "held" or best.graph.sustained:
                fade = 1.0 if part.kind == "held" else 0.0
                # Undo goes back one best, and then to before the run: a long one must not pile up.
                session.history.forget(partial(self._is_earlier_best, name))
                self._bests.add(best)
                session.cue(Edit(name, best, fade=fade))

    def _is_earlier_best(self, player: str, version: Version) -> bool:
        return version.name == player and bool(version.part and version.part.synth in self._bests)

    def _status(self) -> str:
        if (run := self._run) is None or run.search.failure:
            return ""
        search, best = run.search, run.search.best
        score = f" score {best.scores['score']:.3f}" if best else ""
        doing = "paused" if search.status == "done" else "evolving"
        followers = f" > {' '.join(self._followers)}" if self._followers else ""
        return f"{doing} {run.target.name} gen {len(search.history)}{score}{followers}"

    def _close(self) -> None:
        self._drop_waiting()
        if self._run:
            self._run.search.close(self._process.close)
        self._process.close()


def _sound_of(synth: Synth, length: float | None) -> Target:
    return target_from_samples(synth.render(), SAMPLE_RATE, synth.name, length)
