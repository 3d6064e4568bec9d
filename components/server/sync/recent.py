"""The completed studies of the latest links. A visitor's next request brings the link of the last answer."""

import threading

from core.study import Study

MAX_CHARACTERS = 600_000  # of the studies' JSON: some 150 ordinary ones

_studies: dict[str, tuple[Study, int]] = {}
_size = 0
_lock = threading.Lock()


def get(link: str) -> Study | None:
    found = _studies.get(link)
    return found[0] if found else None


def keep(link: str, study: Study) -> Study:
    global _size
    size = len(study.model_dump_json())
    with _lock:
        _size += size - _studies.pop(link, (study, 0))[1]
        _studies[link] = study, size
        while _size > MAX_CHARACTERS:
            _size -= _studies.pop(next(iter(_studies)))[1]
    return study
