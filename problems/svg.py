"""Defines the look that all pictures share. Everything written through here is escaped."""

import colorsys
import re
from collections.abc import Iterable
from html import escape

INK = "#1f2933"
MUTED = "#66737f"
STOCK = "#eef1f4"
ALERT = "#d1242f"

# Characters that XML cannot hold, even escaped.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_GOLDEN_RATIO = 0.618033988749895


def escaped(value: object) -> str:
    return escape(_NOT_XML.sub("\ufffd", str(value)))


def element(tag: str, *children: str, **attributes: object) -> str:
    """Returns an element around markup made here. `stroke_width=1` writes stroke-width="1"."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="'
        f'{format(value, ".7g") if isinstance(value, float) else escaped(value)}"'
        for name, value in attributes.items()
    )
    return f"<{tag}{written}>{''.join(children)}</{tag}>" if children else f"<{tag}{written}/>"


def text(x: float, y: float, content: object, size: float = 12, **attributes: object) -> str:
    return element("text", escaped(content), x=x, y=y, font_size=size, **attributes)


def tooltip(content: object) -> str:
    return element("title", escaped(content))


def shortened(label: str, letters: int) -> str:
    return label if len(label) <= letters else label[: max(letters - 1, 0)] + "…"


def figure(value: float) -> str:
    """Returns a number as people write it: 1,250 or 59.393."""
    return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.6g}"


def colour(index: int) -> str:
    """Returns a light fill for the index-th kind of item; neighbours in the list differ most."""
    hue = (0.58 + index * _GOLDEN_RATIO) % 1
    channels = colorsys.hls_to_rgb(hue, (0.74, 0.64, 0.82)[index // 5 % 3], 0.6)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def heading(title: str, facts: str) -> str:
    """Returns the two lines that open a picture. They end at y = 56."""
    return text(20, 28, shortened(title, 100), 17, font_weight="bold") + text(
        20, 48, facts, 13, fill=MUTED
    )


def page(width: float, height: float, children: Iterable[str]) -> str:
    """Returns a whole picture on white, sized in pixels."""
    return element(
        "svg",
        element("rect", width="100%", height="100%", fill="white"),
        *children,
        xmlns="http://www.w3.org/2000/svg",
        width=round(width),
        height=round(height),
        viewBox=f"0 0 {round(width)} {round(height)}",
        font_family="Helvetica, Arial, sans-serif",
        fill=INK,
    )
