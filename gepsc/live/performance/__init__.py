"""A performance in any time, real or offline: its clock, players, scheduler and log."""
