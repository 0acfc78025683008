"""The scsynth that the nanosynth package embeds, run in a child so that it may crash."""

from contextlib import suppress
from pathlib import Path

from gepsc.engines import embedded_child
from gepsc.engines.nrt_score import NrtScore
from gepsc.engines.scsynth_base import OfflineScsynth
from gepsc.engines.server_options import ServerOptions
from gepsc.errors import EngineError
from gepsc.graph import SAMPLE_RATE
from gepsc.system.rpc import ChildLostError, RpcChild

# The engine leaks about 100 kB a render, so its process is replaced now and then.
_RENDERS_PER_CHILD = 400
_LOAD_SECONDS = 60.0


class EmbeddedScsynth(OfflineScsynth):
    """The engine `embedded`."""

    name = "embedded"

    def __init__(self) -> None:
        self._child: RpcChild | None = None
        self._renders = 0
        self._started()

    def _started(self, may_retry: bool = True) -> RpcChild:
        if self._child is None:
            child = RpcChild()
            try:
                child.call(embedded_child.load, timeout=_LOAD_SECONDS)
            except (ImportError, OSError, RuntimeError, ChildLostError) as error:
                child.close()
                if may_retry and isinstance(error, ChildLostError):  # ended from outside, perhaps
                    return self._started(may_retry=False)
                raise EngineError(
                    f"the embedded scsynth does not load ({error}); "
                    "install SuperCollider or the package nanosynth, and use --engine auto"
                ) from error
            self._child, self._renders = child, 0
        return self._child

    def _run(
        self,
        nrt_score: NrtScore,
        output: Path,
        channels: int,
        timeout: float,
        server_options: ServerOptions,
    ) -> None:
        arguments = (nrt_score, str(output), SAMPLE_RATE, channels, server_options)
        # A child that has served before may have been ended from outside, through no fault of
        # this score, so it alone earns a second try.
        for _ in range(2 if self._renders and self._child else 1):
            with suppress(ChildLostError, RuntimeError):
                self._started().call(embedded_child.render, *arguments, timeout=timeout)
                self._renders += 1
                if self._renders >= _RENDERS_PER_CHILD:
                    self.close()
                return
            self.close()

    def play_file(
        self,
        score: Path,
        output: Path,
        channels: int,
        rate: int,
        timeout: float,
        server_options: ServerOptions,
    ) -> None:
        arguments = (str(score), str(output), rate, channels, server_options)
        try:
            self._started().call(embedded_child.play_file, *arguments, timeout=timeout)
        except (ChildLostError, RuntimeError):
            self.close()

    def close(self) -> None:
        if self._child:
            self._child.close()
            self._child = None
