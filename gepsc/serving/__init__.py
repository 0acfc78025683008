"""The parts of every gepsc web server: a port, a thread, a guard on requests, and static files.

    listener = listen("127.0.0.1", 0)
    guard = Guard(app, [Role("owner", token=None)], listener.hosts())
    with BackgroundServer(guard, listener):
        print(listener.link())

This file imports nothing, so that `limits` can be had without a web server's start-up time.
"""
