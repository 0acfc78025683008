"""The entry point. It imports nothing slow until it can answer Ctrl-C."""

import gc
import os
import sys

from gepsc.system import signals_and_streams, unforeseen_faults


def main() -> None:
    # BLAS's idle threads would spin on the workers' cores, and imports make no garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)
    try:
        signals_and_streams.take_signals_as_interrupts()
        signals_and_streams.print_any_character()
        unforeseen_faults.report_for_threads()
        from gepsc import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(signals_and_streams.INTERRUPTED)
    except Exception as error:
        unforeseen_faults.report(error)
        sys.exit(1)
    finally:
        signals_and_streams.flush_if_read()
        gc.freeze()  # so that Python need not search all objects before it exits


if __name__ == "__main__":
    main()
