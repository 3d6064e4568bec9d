"""Runs the Python examples of a page. As a script, `manual.py PAGE...`, it needs only fracloop."""

import doctest
import re
import sys
from pathlib import Path

import numpy as np

from fracloop import core


def run_session(text, names, title):
    """Check a `>>>` session against what it shows, and return the number of its statements."""
    text = text.replace("core.errors.", f"{core.InputError.__module__}.")
    session = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    result = doctest.DocTestRunner(verbose=False).run(session, clear_globs=False)
    assert not result.failed, f"An example of {title} does not give what it shows."
    names.update(session.globs)
    return result.attempted


def run_page(path):
    """Run the page's blocks in order, as one program, and return the names that they define."""
    names = {"core": core, "np": np}
    blocks = re.findall(r"^```py\w*\n(.*?)^```", path.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    for text in blocks:
        if text.startswith(">>>"):
            run_session(text, names, path.name)
        else:
            exec(compile(text, path.name, "exec"), names)
    return names if blocks else {}


if __name__ == "__main__":
    for page in sys.argv[1:]:
        run_page(Path(page))
