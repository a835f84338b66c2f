"""Compares what a command printed with what a page shows."""

import re
from decimal import Decimal
from functools import cache

ANYTHING = "..."
NUMBER = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
WORD = re.compile(rf"\.\.\.|{NUMBER}|\w+|\S")


def words_agree(shown, printed):
    if shown == printed:
        return True
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(NUMBER, printed)):
        return False
    whole = shown.lstrip("-").isdigit()
    last_digit = Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)
    return abs(Decimal(shown) - Decimal(printed)) <= (0 if whole else Decimal("1.5") * last_digit)


def agrees(shown, printed):
    pieces = [WORD.findall(piece) for piece in shown.split(ANYTHING)]
    words = WORD.findall(printed)

    @cache
    def rest_agrees(index, start):
        piece = pieces[index]
        end = start + len(piece)
        if end > len(words) or not all(map(words_agree, piece, words[start:end])):
            return False
        if index == len(pieces) - 1:
            return end == len(words)
        return any(rest_agrees(index + 1, later) for later in range(end, len(words) + 1))

    return rest_agrees(0, 0)
