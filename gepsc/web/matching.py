"""The page's match: a background search toward a dropped sound, and the bests that it has shown."""

from collections import OrderedDict

from gepsc.listening.decoding.target import Target
from gepsc.search.background_thread import BackgroundSearch
from gepsc.search.island_search import TargetSearch
from gepsc.search.workers import Workers
from gepsc.settings import Settings
from gepsc.synth import Synth
from gepsc.web.media import levelled

_KEPT_BESTS = 64


class Match:
    """A target with its search. The listener may still pick a best that has been overtaken."""

    def __init__(self, target: Target, settings: Settings, engine: str, workers: Workers) -> None:
        self.target, self.clip = target, levelled(target.sound)
        self.notice = target.notice("Start and Length", "" if settings.sustain else "Sustain")
        self.shown: OrderedDict[str, Synth] = OrderedDict()
        search = TargetSearch(target, settings, workers, engine)
        self.search = BackgroundSearch(search, on_best=self._show, previews=True)

    def _show(self, synth: Synth) -> None:
        self.shown[synth.id] = synth
        if len(self.shown) > _KEPT_BESTS:
            self.shown.popitem(last=False)
