"""Tokens that are made once and kept, so that links and printed codes outlast a restart."""

import re
import secrets

from gepsc.errors import FormatError, StorageError
from gepsc.system.files import data_folder, format_json, read_format, write_atomically

FORMAT, VERSION = "gepsc-tokens", 1
_TOKEN = re.compile(r"[A-Za-z0-9_-]{16,128}")


def kept_tokens(name: str, *roles: str) -> tuple[str, ...]:
    """One for each of `roles`, from `secrets/NAME.json` in the data folder."""
    path = data_folder() / "secrets" / f"{name}.json"
    if not path.exists():
        try:
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise StorageError(f"cannot write {path}: {error.strerror}") from error
        fresh = {role: secrets.token_urlsafe(16) for role in roles}
        write_atomically(path, format_json({"format": FORMAT, "version": VERSION, **fresh}) + "\n")
    data = read_format(path, FORMAT, VERSION)
    tokens = tuple(str(data.get(role)) for role in roles)
    if len(set(tokens)) < len(roles) or not all(map(_TOKEN.fullmatch, tokens)):
        raise FormatError(
            f"{path} needs different tokens of 16 or more letters and digits for "
            f"{' and '.join(roles)}; delete it to get new ones"
        )
    return tokens
