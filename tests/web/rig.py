"""What the tests of the page and the exchange share."""

import shutil
import time
from contextlib import contextmanager

import httpx

from gepsc.synth import Synth
from tests.support import voice

PATIENCE = 90.0
# Without these, Chromium calls home at every start.
_QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)
_MICROPHONE = ("--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream")  # it beeps


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=(*_QUIET, *_MICROPHONE)
        )
        try:
            yield browser
        finally:
            browser.close()


def eventually(look):
    """The first true thing that `look` returns."""
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def client_of(link):
    """An HTTP client that holds the link's token, if it has one."""
    address, _, token = link.partition("?token=")
    headers = {"authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(
        base_url=address, headers=headers, timeout=PATIENCE, trust_env=False, verify=False
    )


def beep(freq, name=None):
    return Synth(name or f"beep{freq}", voice(lambda b: b.ar("SinOsc", freq), seconds=0.1))


def breed_briefly(site):
    """Give a server a first generation of short sounds, which are quick to breed from."""
    site.app_state.breeding.loaded.start("match", 0.1)
