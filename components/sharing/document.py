"""An HTML file with Plotly inside it, which needs no server and no network."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import orjson

from core.study import Study, to_file

from ..figures.library import plotly_script


def document(
    title: str,
    body: str,
    *,
    data: Any,
    scripts: Sequence[str],
    sheets: Sequence[Path],
    width: str = "device-width",
) -> str:
    """Its policy lets only Plotly and `scripts` run, and lets nothing be fetched.

    `body` is markup, in which users' text must be escaped already. `data` is JSON in the element #data.
    """
    plain = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    plain = plain.replace("<", "\\u003c")  # so that no name can end the script element
    inlined = [_inline(script) for script in (plotly_script(), *scripts) if script]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in inlined)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    policy = f"default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src {allowed}"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width={width}"><title>{escape(title)}</title>'
        f"<style>{''.join(sheet.read_text('utf-8') for sheet in sheets)}</style></head>"
        f'<body>{body}<script type="application/json" id="data">{plain}</script>'
        f"{''.join(f'<script>{script}</script>' for script in inlined)}</body></html>\n"
    )


def credit(study: Study) -> str:
    """A line for the foot of the file, with the study behind it to save. A record is left out."""
    saved = base64.b64encode(to_file(study)).decode()
    link = f'<a download="study.fracloop.json" href="data:application/json;base64,{saved}">Save the study</a>'
    return f"Made with fracloop. <span>{link} to open it there.</span>"


def _inline(script: str) -> str:
    """The same program, in characters that an HTML parser passes through unchanged."""
    return script.replace("</script", r"<\/script").replace("<!--", r"\x3C!--").replace("\0", r"\x00")
