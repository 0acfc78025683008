"""The entry point. It imports nothing slow until it can answer Ctrl-C."""

import sys

from gepsc.system import signals_and_streams


def main() -> None:
    try:
        signals_and_streams.take_signals_as_interrupts()
        signals_and_streams.print_any_character()
        from gepsc import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(signals_and_streams.INTERRUPTED)
    finally:
        signals_and_streams.flush_if_read()


if __name__ == "__main__":
    main()
