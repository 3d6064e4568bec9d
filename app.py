"""Assembles the dashboard. `python app.py` serves it, and so does `gunicorn app:server`."""

import os
import sys

# Python does not look beside this file when it is `fracloop.app`, or under PYTHONSAFEPATH.
if (_here := os.path.dirname(os.path.abspath(__file__))) not in sys.path:
    sys.path.insert(0, _here)

# Requests and jobs already fill the cores; BLAS threads on small matrices only get in their way.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

import dash  # noqa: E402

from components import frame  # noqa: E402
from components.server import cache, index, serving, settings, sync  # noqa: E402
from pages import all_pages, embed  # noqa: E402

pages = all_pages()

app = index.Dashboard(
    __name__,
    title="fracloop",
    update_title=None,
    use_pages=True,
    pages_folder="",
    requests_pathname_prefix=f"{settings.PREFIX}/",
    routes_pathname_prefix="/",
    suppress_callback_exceptions=True,
    include_pages_meta=False,
    compress=True,
)
server = app.server

for page in pages:
    dash.register_page(page.name, path=page.path, title=f"{page.name} · fracloop", layout=page.layout)
dash.register_page("not_found_404", path="/404", title="fracloop", layout=frame.not_found())
app.layout = frame.layout(pages)
embeds = embed.documents(pages)

cache.attach(server)
sync.install(app)
serving.install(app)


@server.get("/embed/<name>", strict_slashes=False)
def embedded_plot(name: str) -> str:
    return embeds.get(name) or app.index()


@server.get("/healthz")
def health() -> dict[str, str]:
    """Says that this worker answers. It does not depend on Redis, as the dashboard does not."""
    return {"status": "ok"}


if __name__ == "__main__":
    serving.main(server)
