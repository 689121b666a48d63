"""Abaqus decks, as far as meshio reads them right. mlcontrol itself reads much more of them."""

from __future__ import annotations

import re
from pathlib import Path

from ...launch import BadInput
from ..model import Mesh
from . import others, text_of

ADVICE = "mlcontrol reads Abaqus decks itself: give this one as Mesh/File."

# What meshio skips without a word, in a deck without blanks and comments.
SKIPPED = {
    "surfaces": r"\*surface,",
    "included files": r"\*include",
    "system of coordinates": r"\*(system|node,.*system=[^r])",
    "generated nodes or elements": r"\*(ngen|ncopy|nfill|nmap|elgen|elcopy)\b",
    "moved instance": r"\*instance.*\n[-+.\d]",
    "sets of sets": r"\*(el|n)set.*\n[^-+*\d]",
}


def misread(deck: str) -> str | None:
    """Of what stands twice meshio keeps the last, and it deals out the elements' sets in turn."""
    for what, pattern in SKIPPED.items():
        if re.search("(?m)^" + pattern, deck):
            return what
    cards = re.findall(r"(?m)^\*([a-z]+)(?:.*,((?:el|n)set=[^,\n]+))?", deck)
    keywords = [keyword for keyword, _ in cards]
    if keywords.count("node") > 1 or keywords.count("instance") > 1:
        return "several instances or lists of nodes"
    sets = [name for keyword, name in cards if name and keyword in ("element", "elset", "nset")]
    is_in_set = [bool(name) for keyword, name in cards if keyword == "element"]
    if len(set(sets)) < len(sets) or is_in_set != sorted(is_in_set, reverse=True):
        return "sets"
    return None


def read(path: Path, sources: list[Path]) -> list[Mesh]:
    deck = re.sub(r"(?m)^(\*\*.*)?\n", "", re.sub(r"[ \t]", "", text_of(path).lower()))
    if what := misread(deck):
        raise BadInput(f"its {what} cannot be converted. {ADVICE}")
    try:
        return others.read(path, sources)
    except SystemExit:
        raise BadInput(f"meshio does not know its elements, or it is damaged. {ADVICE}") from None
