import errno
import io
import os
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from components.server import cache
from components.server.cache import folder, serial
from components.server.cache.backend import SharedCache
from components.server.cache.folder import Folder
from core import InputError
from core.stability import stability
from core.study import Attachment, Study


@pytest.fixture
def store(tmp_path, monkeypatch):
    shared = SharedCache(Folder(tmp_path / "results", 1_000_000))
    monkeypatch.setattr(cache, "_cache", shared)
    return shared


def test_values_come_back_as_they_were():
    model = Study().plant.model
    plain = (None, True, 2**70, -0.5, float("inf"), 1j, "α", b"\0", [()], {(1, 2): {3}})
    value = (plain, Study(), model.inverse(), stability(model))
    assert serial.loads(serial.dumps(value)) == value
    assert (model @ serial.loads(serial.dumps(model.inverse())))[0, 1].is_zero
    array = np.array([[1j, np.nan], [3, 4]]).T
    np.testing.assert_array_equal(serial.loads(serial.dumps(array)), array, strict=True)
    assert not serial.loads(serial.dumps(Study().only(["plant"]))).is_whole()


def test_keys_tell_values_apart():
    long = np.zeros(5000)
    values = [
        1,
        1.0,
        True,
        "1",
        (1,),
        [1],
        long,
        long.reshape(2, -1),
        long.astype(int),
        np.eye(1, 5000, 2500)[0],
    ]
    assert len({cache.key_of(value) for value in values}) == len(values)
    assert cache.key_of(Study()) == cache.key_of(serial.loads(serial.dumps(Study())))


def test_a_copy_does_not_inherit_what_a_section_has_worked_out():
    study = Study()
    before = cache.key_of(study), cache.key_of(study.only(["title"])), study.attachments(), study.is_whole()
    record = Attachment.of("test.csv", b"1")
    for other in (study.model_copy(update={"title": "New"}), study.changed({"title": "New"})):
        assert cache.key_of(other) != before[0] and cache.key_of(other.only(["title"])) != before[1]
    assert study.changed({"identification.record": record}).attachments() == [record]
    assert study == Study() == pickle.loads(pickle.dumps(study)) and cache.key_of(Study()) == before[0]


@pytest.mark.parametrize(
    "name", ["collections:Counter", "core.study.codec:to_link", "core.study.base:BaseModel"]
)
def test_only_the_projects_records_can_be_built(name):
    header = f'[[["{name}", {{}}]], ["record", 0]]'.encode()
    with pytest.raises(ValueError, match="not a record"):
        serial.loads(len(header).to_bytes(8, "big") + header)


def test_a_function_runs_once_and_again_after_any_damage(store):
    calls = []

    @cache.cached
    def double(value):
        calls.append(value)
        if value < 0:
            raise InputError("Negative.")
        return 2 * value

    assert [double(1), double(1), double(2)] == [2, 2, 4] and calls == [1, 2]
    with pytest.raises(InputError):
        double(-1)
    first, second = store.folder.path.iterdir()
    good, other = first.read_bytes(), second.read_bytes()
    for damaged in (b"", good[:-1], good[:-3] + b"9" + good[-2:], other, good[:8] + pickle.dumps((7,))):
        first.write_bytes(damaged)
        calls.clear()
        assert [double(1), double(2)] == [2, 4] and len(calls) == 1


def test_the_folder_is_private_bounded_and_keeps_what_is_in_use(store):
    store.set("used", 1)
    (store.folder.path / "notes.txt").write_text("not ours")
    for k in range(200):
        assert store.set(str(k), bytes(30_000)) and store.get("used") == 1
        assert sum(path.stat().st_size for path in store.folder.path.iterdir()) <= 1_000_000
    assert not store.set("huge", bytes(500_000))
    assert (store.folder.path / "notes.txt").exists()
    assert os.name == "nt" or store.folder.path.stat().st_mode & 0o777 == 0o700


@pytest.mark.slow
def test_one_claim_wins_until_it_expires(store):
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(lambda k: store.add("slot", k, 1), range(32))) == 1
    time.sleep(1.1)
    assert store.get("slot") is None and store.add("slot", "next", 1)


@pytest.mark.parametrize("trouble", ["unwritable", "full"])
def test_memory_stands_in_for_a_folder_that_fails(tmp_path, monkeypatch, caplog, trouble):
    class Full(io.FileIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    if trouble == "full":
        monkeypatch.setattr(folder, "open", Full, raising=False)
    else:
        (tmp_path / "cache").touch()
    store = SharedCache(Folder(tmp_path / "cache" / "results", 10**6))
    assert store.add("slot", 1) and not store.add("slot", 2)
    for k in range(200):
        store.folder_resting_until = 1e-9  # as if its rest were over
        assert store.set(str(k), bytes(30_000)) and store.get("slot") == 1
    assert store.memory.size <= 10**6 and store.get("0") is None and not store.set("huge", bytes(500_000))
    assert [record.message.count("kept in memory") for record in caplog.records] == [1]
    assert not list(tmp_path.glob("cache/results/*"))
