import socket
from contextlib import ExitStack

import httpx
import pytest
from fastapi import FastAPI, Request

from gepsc.serving import request_guard
from gepsc.serving.allowed_hosts import Hosts
from gepsc.serving.request_guard import Guard, Role
from gepsc.serving.server import BackgroundServer, listen
from gepsc.system.rate_limiter import RateLimit

ROLES = (Role("owner", "owner-token"), Role("guest", "guest-token", ("/", "/open/*")))
OWNER, GUEST = ({"authorization": f"Bearer {role.token}"} for role in ROLES)
PAGE = {"accept": "text/html"}


@pytest.fixture
def serve():
    app = FastAPI()

    @app.api_route("/{path:path}", methods=["GET", "POST"])
    async def echo(request: Request):
        return {"role": request.state.role, "size": len(await request.body())}

    with ExitStack() as stack:

        def start(roles=ROLES, hosts=None, **limits):
            listener = listen()
            guarded = Guard(app, roles, hosts or listener.hosts(), **limits)
            stack.enter_context(BackgroundServer(guarded, listener))
            client = httpx.Client(base_url=listener.link(""), trust_env=False, verify=False)
            return stack.enter_context(client)

        yield start


def test_each_token_opens_only_its_own_paths(serve):
    client = serve()
    assert client.get("/private", headers=OWNER).json()["role"] == "owner"
    assert client.post("/open/door?token=guest-token").json()["role"] == "guest"
    for path in ("/private", "/open", "/opened"):
        assert client.get(path, headers=GUEST).status_code == 403
    for query in ("", "?token=", "?token=owner-toke", "?token=é"):
        assert client.get(f"/{query}").status_code == 401


def test_a_link_is_swapped_for_a_cookie_that_scripts_cannot_read(serve):
    client = serve()
    answer = client.get("/private?token=owner-token&page=2", headers=PAGE)
    assert (answer.status_code, answer.headers["location"]) == (303, "/private?page=2")
    assert "HttpOnly" in answer.headers["set-cookie"]
    assert client.post("/private").json()["role"] == "owner"


def test_a_link_never_leads_to_another_site(serve):
    client = serve()
    answer = client.get(f"{client.base_url}//elsewhere.invalid?token=owner-token", headers=PAGE)
    assert answer.headers["location"] == "/elsewhere.invalid"


def test_a_strangers_host_name_is_refused_even_with_a_token(serve):
    client = serve()
    assert client.get("/", headers=OWNER | {"host": "localhost:1"}).status_code == 200
    assert client.get("/", headers=OWNER | {"host": "rebound.invalid"}).status_code == 421


@pytest.mark.parametrize(
    ("host", "on_loopback", "on_a_network"),
    [
        ("127.0.0.1:80", True, True),
        ("[::1]:80", True, True),
        ("LOCALHOST.", True, True),
        ("192.168.1.20:8750", False, True),
        ("studio.local", False, True),
        ("localhost.rebound.invalid", False, False),
        ("127.0.0.1.rebound.invalid", False, False),
        ("localhost@rebound.invalid", False, False),
        ("", False, False),
    ],
)
def test_host_names(host, on_loopback, on_a_network):
    assert Hosts().accept(host) == on_loopback
    assert Hosts(frozenset({"studio.local"}), any_address=True).accept(host) == on_a_network


def test_other_sites_may_link_here_and_do_nothing_else(serve):
    client = serve([Role("owner", None)])
    own = str(client.base_url).rstrip("/")
    assert client.post("/", headers={"origin": own}).status_code == 200
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1", f"{own}.other.invalid"):
        assert client.post("/", headers={"origin": origin}).status_code == 403
    foreign = PAGE | {"sec-fetch-site": "cross-site"}
    assert client.get("/", headers=foreign | {"sec-fetch-mode": "no-cors"}).status_code == 403
    assert client.post("/", headers=foreign | {"sec-fetch-mode": "navigate"}).status_code == 403
    assert client.get("/", headers=foreign | {"sec-fetch-mode": "navigate"}).status_code == 200


def test_a_proxy_does_not_open_a_port_that_has_no_token(serve):
    proxied = {"X-Forwarded-For": "somebody"}
    assert serve([Role("owner", None)]).get("/", headers=proxied).status_code == 401
    assert serve().get("/", headers=OWNER | proxied).status_code == 200


def test_bodies_are_limited_whether_or_not_their_length_is_declared(serve):
    client = serve([Role("owner", None)], max_body=1024, larger={"/upload": 4096})
    assert client.post("/", content=b"x" * 1024).json()["size"] == 1024
    assert client.post("/upload", content=b"x" * 4096).json()["size"] == 4096
    for content in (b"x" * 1025, iter([b"x" * 600] * 2)):
        answer = client.post("/", content=content)
        assert answer.status_code == 413
        assert "limit of 1 kB" in answer.json()["detail"]


def test_a_body_that_stalls_is_given_up(serve, monkeypatch):
    monkeypatch.setattr(request_guard, "_STALL_SECONDS", 0.05)
    port = serve([Role("owner", None)]).base_url.port
    with socket.create_connection(("127.0.0.1", port), timeout=20) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nabc")
        assert connection.recv(100).startswith(b"HTTP/1.1 408")


def test_a_flood_is_slowed_without_locking_the_owner_out(serve):
    client = serve([ROLES[0], Role("guest", "guest-token", rate=RateLimit(3, 600))])
    answers = [client.get("/", headers=GUEST) for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert 0 < int(answers[-1].headers["retry-after"]) <= 200
    assert 429 in {client.get(f"/?token={guess}").status_code for guess in range(60)}
    assert client.get("/", headers=OWNER).status_code == 200


def test_answers_and_refusals_carry_the_policy(serve):
    client = serve()
    for answer in (client.get("/"), client.get("/", headers=OWNER)):
        policy = answer.headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
        assert answer.headers["x-content-type-options"] == "nosniff"
