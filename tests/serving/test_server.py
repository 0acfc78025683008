import sys

import pytest
from fastapi import FastAPI
from starlette.responses import Response

from gepsc.errors import SettingsError
from gepsc.serving.server import BackgroundServer, listen
from gepsc.system.rate_limiter import RateLimit, RateLimiter


def test_a_port_in_use_is_named_and_a_closed_one_is_free_again():
    listener = listen()
    assert listener.is_loopback
    with (
        BackgroundServer(FastAPI(), listener),
        pytest.raises(SettingsError, match=f"port {listener.port}: it is in use"),
    ):
        listen(port=listener.port)
    listen(port=listener.port).socket.close()


def test_nonsense_ports_and_names_are_refused():
    with pytest.raises(SettingsError, match="between 0 and 65535"):
        listen(port=70000)
    listener = listen()
    with listener.socket, pytest.raises(SettingsError, match="not a host name"):
        listener.hosts(["https://studio.example/"])


def test_turns_come_back_with_time_and_keys_do_not_share_them():
    now = 0.0
    limiter = RateLimiter(RateLimit(2, 10), clock=lambda: now)
    assert [limiter.take("a") for _ in range(4)] == [0, 0, 5, 5]
    assert limiter.take("b") == 0
    now = 5.0
    assert [limiter.take("a") for _ in range(2)] == [0, 5]
    now = 1000.0
    assert [limiter.take("a") for _ in range(3)] == [0, 0, 5]


@pytest.mark.skipif(sys.platform == "win32", reason="which has no such limit")
def test_a_server_lifts_macoss_limit_on_open_files():
    import resource

    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, usual[1]))
    try:
        with BackgroundServer(Response(), listen()):
            assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] > 1000
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)
