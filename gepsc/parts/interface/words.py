"""Numbers in the words of a patch's description."""

_NUMERALS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def counted(count: int, noun: str) -> str:
    """So many of something, as in "two saws"."""
    numeral = _NUMERALS[count] if count < len(_NUMERALS) else str(count)
    head, tail, rest = noun.partition(" with ")
    ending = "" if count == 1 else "es" if head.endswith("zz") else "s"
    return f"{numeral} {head}{ending}{tail}{rest}"
