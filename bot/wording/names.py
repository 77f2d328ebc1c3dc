"""A person's name, where it stands among other people's or in a heading."""

import unicodedata

LONGEST_NAME = 40
_LAYOUT_CHANGING = frozenset({"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"})


def one_line(name: str) -> str:
    """Short, and without the characters that could begin a line of its own or reverse what follows it."""
    kept = (
        " " if unicodedata.category(letter) == "Cc" else letter
        for letter in name
        if unicodedata.bidirectional(letter) not in _LAYOUT_CHANGING
    )
    plain = " ".join("".join(kept).split())
    return plain if len(plain) <= LONGEST_NAME else plain[: LONGEST_NAME - 1] + "…"
