"""The endings by which a recording is told from other files. It is read by its contents."""

RECORDING_ENDINGS = (
    ".wav", ".wave", ".w64", ".rf64", ".aif", ".aiff", ".aifc", ".caf", ".au", ".flac", ".wv",
    ".ape", ".tta", ".ogg", ".oga", ".opus", ".mp3", ".mp2", ".aac", ".m4a", ".m4b", ".m4r",
    ".3gp", ".amr", ".ac3", ".wma", ".webm", ".weba", ".mka", ".mkv", ".mp4", ".m4v", ".mov",
    ".avi", ".wmv",
)  # fmt: skip
