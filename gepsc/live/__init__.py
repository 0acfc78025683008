"""Live performance: the REPL, and all that lies between a typed line and its sound.

commands --cues--> scheduler --actions--> voice manager --OSC--> a server, or an offline score
                                    |
                                    +--> the log, from which the same actions are replayed
"""
