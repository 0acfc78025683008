"""The keys that enter code at the prompt, whether a person presses them or an editor sends them.

An editor's keys are told by their speed: more of them are waiting behind each. Its code needs no
indenting or completing, and runs when the last line has come.
"""

import asyncio

from prompt_toolkit.application import get_app
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.filters import Condition, has_focus
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys

from gepsc.live.repl.interpreter import is_complete
from gepsc.live.repl.sent_code import PAUSE_SECONDS, dedented, syntax_of

INDENT = "    "
_IN_TEXT = (Keys.ControlM, Keys.ControlJ, Keys.ControlI)


@Condition
def _text_follows() -> bool:
    waiting = get_app().key_processor.input_queue
    return bool(waiting) and (waiting[0].key in _IN_TEXT or not isinstance(waiting[0].key, Keys))


class CodeEntry:
    """The bindings of Enter, of pasting, and of the white space that an editor sends."""

    def __init__(self) -> None:
        self.begin()
        editing = has_focus("DEFAULT_BUFFER")
        in_margin = Condition(
            lambda: not get_app().current_buffer.document.current_line_before_cursor.strip()
        )
        self.keys = KeyBindings()
        self.keys.add("enter", filter=editing)(self._enter)
        self.keys.add(Keys.BracketedPaste, filter=editing)(self._paste)
        for key, where in ((" ", in_margin), ("tab", in_margin | Condition(lambda: self._is_sent))):
            self.keys.add(key, filter=editing & _text_follows & where)(self._sent_space)

    def begin(self) -> None:
        """Forget how the last code came."""
        self._is_sent = False
        """Whether several lines came at once."""
        self._brings_indentation = False

    def _paste(self, event: KeyPressEvent) -> None:
        text = event.data.replace("\r\n", "\n").replace("\r", "\n")
        self._is_sent |= "\n" in text.strip()
        event.current_buffer.insert_text(text)

    def _sent_space(self, event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if not (self._is_sent or self._brings_indentation):  # take back what Enter had added
            buffer.delete_before_cursor(len(buffer.document.current_line_before_cursor))
            self._brings_indentation = True
        buffer.insert_text(event.data)

    def _enter(self, event: KeyPressEvent) -> None:
        buffer, waiting = event.current_buffer, event.key_processor.input_queue
        if waiting and waiting[0].key == Keys.ControlJ and event.data == "\r":
            waiting.popleft()  # the second half of a line ending from Windows
        self._is_sent |= _text_follows()
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif self._is_sent and buffer.document.on_last_line:
            buffer.insert_text("\n")
            event.app.create_background_task(self._run_after_pause(buffer, buffer.text))
        elif buffer.document.on_last_line and is_complete(dedented(buffer.text)):
            buffer.validate_and_handle()
        else:
            opens_block = buffer.document.current_line_before_cursor.rstrip().endswith(":")
            buffer.newline(copy_margin=not self._brings_indentation)
            buffer.insert_text(INDENT * (opens_block and not self._brings_indentation))

    async def _run_after_pause(self, buffer: Buffer, code: str) -> None:
        await asyncio.sleep(PAUSE_SECONDS)
        if buffer.text == code and not get_app().is_done:
            # An unfinished block is reported now, or it would swallow the next that is sent.
            is_whole = syntax_of(code) != "open"
            if is_whole or "\n" in code.strip() or code.endswith("\n\n\n"):
                buffer.text = code.rstrip()
                buffer.validate_and_handle()
