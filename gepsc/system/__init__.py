"""The operating system as gepsc meets it: files, text encodings, child processes, signals, time."""
