import base64
import copy
import json
import os
import random
import tracemalloc
import zlib
from pathlib import Path

import pytest

from core import InputError, input_bounds
from core.study import Attachment, Study, completed, from_file, from_link, to_file, to_link

FROZEN = Path(__file__).parent / "frozen"
RECORD = b"t,u,y\n0,0,0\n1,1,0.5\n"
STUDY = completed(
    Study(title="Größe α", notes="Two\nlines").changed(
        {"identification.record": Attachment.of("r.csv", RECORD)}
    )
)
FILES = {STUDY.identification.record.digest: RECORD}
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 1500))


def link_of(data, version=2):
    return f"v{version}." + base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")


def test_round_trips():
    assert from_link(f"http://localhost/model#{to_link(STUDY)}") == STUDY
    assert from_link(f"{to_link(STUDY)}).") == STUDY
    assert from_file(to_file(STUDY, FILES)) == (STUDY, FILES)
    assert from_file(b"\xef\xbb\xbf" + to_file(STUDY).replace(b"\n", b"\r\n")) == (STUDY, {})


def test_a_link_spells_out_every_field_and_leaves_out_the_record():
    data = zlib.decompress(base64.urlsafe_b64decode(to_link(STUDY)[3:] + "=="))
    assert json.loads(data) == STUDY.model_dump(mode="json")
    assert Attachment.proof_of(RECORD).encode() not in data


def holds(data, frozen):
    """Whether everything frozen is still there. Fields may have been added beside it."""
    if isinstance(frozen, dict):
        return all(holds(data[key], value) for key, value in frozen.items())
    if isinstance(frozen, list):
        return len(data) == len(frozen) and all(map(holds, data, frozen))
    return data == frozen


@pytest.mark.parametrize("version", sorted(path.stem for path in FROZEN.glob("v*.link")))
def test_a_sample_of_each_format_opens_whole(version):
    """Never edit the samples. `tests/compatibility` checks what they draw."""
    content = (FROZEN / f"{version}.fracloop.json").read_bytes()
    study, files = from_file(content)
    assert from_link((FROZEN / f"{version}.link").read_text()) == study and list(files.values()) == [RECORD]
    assert holds(study.model_dump(mode="json"), json.loads(content)["study"])


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("", "damaged"),
        (link_of(b"[1]"), "damaged"),
        (link_of(b"{}", 0), "damaged"),
        (link_of(b"{}", 99), "newer fracloop"),
        (link_of(b"[" * 100_000), "damaged"),
        (link_of(b'{"plant": {"text": "1/"}}'), "cannot be used"),
        ("v1." + "A" * 10**6, "400 kB"),
    ],
    ids=range(7),
)
def test_refused_links(link, message):
    with pytest.raises(InputError, match=message):
        from_link(link)


def test_packed_input_is_refused_before_it_is_unpacked():
    document = json.loads(to_file(STUDY, FILES))
    bomb = link_of(bytes(5 * input_bounds.MAX_RECORD_BYTES))
    document["files"] = dict.fromkeys(document["files"], bomb[3:])
    crowded = b"[" + b"{}," * 10**6 + b"{}]"
    for read, data, bound in [
        (from_link, bomb, 2e6),
        (from_file, json.dumps(document).encode(), 2.5 * input_bounds.MAX_RECORD_BYTES),
        (from_file, crowded, 1e6),
    ]:
        tracemalloc.start()
        with pytest.raises(InputError, match=r"more than|too large"):
            read(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < bound


def test_a_swapped_record_is_damage():
    with pytest.raises(InputError, match="damaged"):
        from_file(to_file(STUDY, dict.fromkeys(FILES, b"other")))


def test_a_damaged_link_is_never_read_as_another_study():
    chance, link = random.Random(1), to_link(STUDY)
    for _ in range(ROUNDS):
        at = chance.randrange(len(link))
        damaged = (
            link[:at] + chance.choice(["", *"Az0_-.%é "]) + chance.choice([link[at + 1 :], link[at:], ""])
        )
        try:
            assert from_link(damaged) == STUDY
        except InputError:
            continue


ODD = [
    None,
    True,
    0,
    -1,
    7,
    0.5,
    1e308,
    -1e-320,
    10**30,
    "",
    "s",
    "\0",
    "x" * 300,
    [],
    [[]],
    [0, 0],
    [9, -1],
    {},
]


def mutated(document, chance):
    """With one to three values replaced, dropped or swapped for another of its own."""
    document = copy.deepcopy(document)

    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
            yield node, key
            yield from places(node[key])

    for _ in range(chance.randint(1, 3)):
        (node, key), (donor, other) = chance.choices(list(places(document)), k=2)
        if chance.random() < 0.15:
            del node[key]
        else:
            node[key] = copy.deepcopy(chance.choice([*ODD, *[donor[other]] * 5]))
    return document


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.slow
def test_any_link_or_file_gives_a_study_or_an_input_error(version):
    chance, document, read = random.Random(2), json.loads((FROZEN / "v1.fracloop.json").read_bytes()), 0
    if version == 2:
        document = json.loads(to_file(*from_file(json.dumps(document).encode())))
    rounds = ROUNDS // 5 if version == 1 else ROUNDS  # a migration tunes the controller
    for _ in range(rounds):
        try:
            if chance.random() < 0.7:
                study = from_link(link_of(json.dumps(mutated(document["study"], chance)).encode(), version))
            else:
                study = from_file(json.dumps(mutated(document, chance)).encode())[0]
        except InputError:
            continue
        assert from_link(to_link(study)) == completed(study)
        read += 1
    assert read > rounds / 50
