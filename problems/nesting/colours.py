"""Converts between `#rrggbb` and AutoCAD's colour indices."""

from functools import cache

BLACK, WHITE, RED, BLUE = "#000000", "#ffffff", "#ff0000", "#0000ff"
_FOREGROUND = 7
_FIRST = {1: RED, 5: BLUE, _FOREGROUND: BLACK}


def as_hex(colour: str | int) -> str:
    """Returns a colour as `#rrggbb`. Index 7, which is white on a dark screen, is black."""
    if isinstance(colour, str):
        return colour
    return _FIRST.get(colour) or _palette()[colour - 1]


def channels(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:], 16)


def nearest_index(colour: str | int) -> int:
    if isinstance(colour, int):
        return colour
    wanted = channels(colour)
    distances = [
        sum((one - other) ** 2 for one, other in zip(wanted, channels(each), strict=True))
        for each in _palette()
    ]
    return 1 + distances.index(min(distances))


@cache
def _palette() -> list[str]:
    from ezdxf.colors import aci2rgb  # It takes half a second, which other commands need not pay.

    return [
        _FIRST.get(index) or "#{:02x}{:02x}{:02x}".format(*aci2rgb(index))
        for index in range(1, 256)
    ]
