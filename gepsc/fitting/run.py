"""A run of `gepsc fit`: from a synth and a recording to the values and their folder."""

from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass
from html import escape
from pathlib import Path

from gepsc.engines.registry import check_engine_name
from gepsc.finishing import run_folder
from gepsc.finishing.report import report_page, table_row
from gepsc.fitting.given_synth import SynthDefFile, given_synth
from gepsc.fitting.ranges import Only, ranges_for
from gepsc.fitting.result import Fit
from gepsc.fitting.strategy import FitSearch
from gepsc.listening.audio_encoding import encode_sound
from gepsc.listening.decoding.target import Samples, Target, read_target
from gepsc.search.deadline import Deadline
from gepsc.search.driver import Budget, Driver, Progress, checked_budget
from gepsc.search.workers import LocalWorkers, Workers
from gepsc.settings import given, make_settings
from gepsc.synth import Synth

DEFAULT_SECONDS = 10.0
_FINISHING_GENERATIONS, _FINISHING_SHARE = 2.5, 0.25  # the time that it gets, whichever is less


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """The arguments of `fit` and `gepsc fit`."""

    synth: SynthDefFile | Synth
    target: Path | Samples | Target
    only: Only = None
    synthdef: str | None = None
    seconds: float | None = None
    generations: int | None = None
    seed: int = 0
    start: float | None = None
    length: float | None = None
    out: Path | None = None
    overwrite: bool = False
    engine: str = "auto"
    jobs: int | None = None


class FitRun:
    """A request whose synth has been played and whose target read, so that mistakes show early."""

    def __init__(self, request: FitRequest) -> None:
        self.request, target = request, request.target
        asked = checked_budget(request.seconds, request.generations)
        self._budget = asked or Budget(DEFAULT_SECONDS, None)
        check_engine_name(request.engine)
        chosen = given({"seed": request.seed, "start": request.start, "length": request.length})
        settings = make_settings(chosen)
        self._given = given_synth(request.synth, request.synthdef, request.engine)
        self.ranges = ranges_for(self._given, request.only)
        self.target = (
            target
            if isinstance(target, Target)
            else read_target(target, settings.start, settings.length)
        )
        if request.out:
            run_folder.prepare_fit(request.out, request.overwrite)

    def search(self, workers: Workers) -> FitSearch:
        request, repeatable = self.request, self._budget.generations is not None
        return FitSearch(
            self._given, self.ranges, self.target, workers, request.engine, request.seed, repeatable
        )

    def execute(
        self,
        on_progress: Callable[[Progress], object] = lambda _: None,
        started: Workers | None = None,
    ) -> tuple[Fit, bool]:
        """The fit, on the `started` workers or on new ones, and whether Ctrl-C cut it short."""
        seconds = self._budget.seconds or float("inf")
        with nullcontext(started) if started else closing(LocalWorkers(self.request.jobs)) as pool:
            search = self.search(pool)
            search.warm_up()
            deadline = Deadline(seconds)
            driver = Driver(
                search,
                self._budget,
                reserve=lambda each: min(_FINISHING_GENERATIONS * each, _FINISHING_SHARE * seconds),
            )

            def watch(progress: Progress) -> None:
                on_progress(progress)
                if search.is_over:
                    driver.stop()

            try:
                driver.run(watch)
                return self._written(search.fit(deadline)), False
            except KeyboardInterrupt:
                if not search.generation:
                    raise
                return self._written(search.fit(is_final=False)), True

    def _written(self, fit: Fit) -> Fit:
        if out := self.request.out:
            engine = self.request.engine
            files = run_folder.best_files(fit.synth, engine) | {
                "best.wav": encode_sound(fit.sound),
                run_folder.FIT_LINES: _lines_file(fit).encode(errors="replace"),
            }
            page = report_page(self.target, fit.synth, engine, fit.sound, self._section(fit))
            run_folder.write_fit(out, files, page)
        return fit

    def _section(self, fit: Fit) -> str:
        """The part of the report that only a fit has."""
        found = {
            name: value
            for control, values in fit.controls.items()
            for name, value in zip(
                self._given.arrays.get(control, (control,)),
                values if isinstance(values, list) else [values],
                strict=True,
            )
        }
        rows = "".join(
            table_row(
                escape(each.name),
                f"{found[each.name]:g}",
                f"{self._given.start[each.name]:g}",
                f"{each.low:.4g} to {each.high:.4g}",
            )
            for each in self.ranges
        )
        return (
            f'<h2>Play it</h2><pre class="lines">{escape(fit.synth_line)}\n\n'
            f"{escape(fit.pbind_line)}</pre><p>{escape(' '.join(fit.remarks))}</p>"
            "<table><tr><th>Control</th><th>Found</th><th>Before</th><th>Range</th></tr>"
            f"{rows}</table>"
        )


def _lines_file(fit: Fit) -> str:
    heading = "// Found with gepsc fit. Add your SynthDef, and then run either line."
    remarks = [f"// {remark}" for remark in fit.remarks]
    return "\n".join([heading, *remarks, "", fit.synth_line, "", fit.pbind_line, ""])
