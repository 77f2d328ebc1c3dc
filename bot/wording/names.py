"""Making a person's name safe to show in a list or a heading."""

import unicodedata

LONGEST_PERSON_NAME = 40
_LAYOUT_CHANGING = frozenset({"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"})


def one_line(name: str) -> str:
    """Short, and without the characters that could begin a line of its own or reverse what follows it."""
    kept = (
        " " if unicodedata.category(letter) == "Cc" else letter
        for letter in name
        if unicodedata.bidirectional(letter) not in _LAYOUT_CHANGING
    )
    plain = " ".join("".join(kept).split())
    return plain if len(plain) <= LONGEST_PERSON_NAME else plain[: LONGEST_PERSON_NAME - 1] + "…"
