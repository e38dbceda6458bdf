"""Makes the frame of an HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Iterable
from pathlib import Path

from packbench.problems.svg import escaped
from packbench.runner.report.chart_style import Chart

_HERE = Path(__file__).parent


def page(title: str, body: Iterable[str]) -> bytes:
    style, script = ((_HERE / f"page.{kind}").read_text("utf-8") for kind in ("css", "js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escaped(title)}</title><style>{style}</style>'
        f"</head><body><main><h1>{escaped(title)}</h1>\n" + "\n".join(body) + "\n</main>"
        f"<script>{script}</script></body></html>\n"
    ).encode()


def tagged(tag: str, text: object, kind: str = "") -> str:
    """Returns an element that holds this text, of the CSS classes `kind`."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escaped(text)}</{tag}>"


def gallery(charts: Iterable[Chart]) -> str:
    """Embeds the charts as images, in which a browser runs no script, whoever drew them."""
    figures = "".join(
        f"<figure><figcaption>{tagged('b', chart.title)} {escaped(chart.note)}</figcaption>"
        f'<div class="scroll"><img alt="{escaped(chart.title)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(chart.svg).decode()}">'
        "</div></figure>"
        for chart in charts
    )
    return f'<div class="gallery">{figures}</div>' if figures else ""
