"""The exchange with the browser, its limits, and long jobs, against a real server."""

import json
import random
import re
import shutil
import time

import psutil
import pytest

from core import input_bounds
from core.study import Study, completed
from pages import all_pages

from ..servers import serve, wait_for
from .client import RIG, Client, edit


@pytest.fixture(scope="module")
def server():
    with serve(RIG, JOBS=1) as running:
        yield running


def counting(server, seconds):
    return Client(server.url, study=Study().changed({"display.end_time": seconds}))


@pytest.mark.slow
def test_a_control_recomputes_only_what_reads_it(server):
    client, views = Client(server.url), ["step", "bode", "model-formula"]
    client.sync(views=views)
    for change, expected in [(edit("display.end_time", 5), ["step"]), (edit("title", "T"), [])]:
        reply = client.sync(change, views=views, remember=True)
        assert [name for name, view in reply["views"].items() if "content" in view] == expected


def test_a_refused_edit_changes_nothing_and_stops_no_other(server):
    client = Client(server.url)
    bad, good = client.sync(edit("plant.text", "1/(s+1) ?"), edit("display.end_time", "16,7", "number"))[
        "edits"
    ]
    assert bad["position"] == 8 and "error" not in good
    assert client.study == completed(Study().changed({"display.end_time": 16.7}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (edit("plant.text", "1+" * input_bounds.MAX_TEXT + "1"), "20,?000"),
        (edit("plant.text", "(" * 60 + "s" + ")" * 60), "50"),
        (edit("plant.text", "[" + "1," * 6 + "1]"), "6"),
        (edit("plant.text", "s^1e6"), "50"),
        (edit(["components.model.editor.set_size", {"axis": "inputs"}], 7), "6"),
        (edit(["components.model.editor.set_size", {"axis": "depth"}], 2), "axis"),
        (edit(["core.study.to_link", {}]), "Reload"),
        (edit("display.end_time", 1e6, "log"), "cannot be read"),
    ],
)
def test_limits_hold_whatever_the_browser_sends(server, change, message):
    client = Client(server.url)
    outcome = client.sync(change)["edits"][0]
    assert re.search(message, outcome["error"]) and "fault" not in outcome
    assert client.study == completed(Study())


def test_requests_and_uploads_are_bounded(server):
    client = Client(server.url)
    assert "20 MB" in client.attach(bytes(input_bounds.MAX_RECORD_BYTES + 1))["error"]
    for response in (
        client.post({"link": "x" * 2_000_000}),
        client.post({}, [("upload", bytes(32_000_000))]),
    ):
        assert response.status_code == 413 and "20 MB" in response.json()["error"]
    for message in ([], {"views": 3}, {"edits": [edit("title", "")] * 33}):
        assert client.post(message).status_code == 400
    assert (
        client.session.post(f"{server.url}/_dash-update-component", json=["x" * 2_000_000]).status_code == 413
    )


@pytest.mark.slow
def test_odd_values_in_any_control_of_any_page_are_no_fault(server):
    def targets(node):
        if isinstance(node, dict) and "target" in node:
            yield node["target"]
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from targets(child)

    views = [view for page in all_pages() for view in page.views if view.kind == "controls"]
    found = {target for view in views for target in targets(json.loads(view.content(Study())))}
    chance, odd = random.Random(3), [None, True, -1, 0, 99, 1e300, "", "x", [], [5, 5], {"a": 1}]
    assert len(found) > 20
    for target in sorted(found):
        edits = [edit(json.loads(target), value) for value in chance.sample(odd, 5)]
        outcomes = Client(server.url).sync(*edits, start=False)["edits"]
        assert [change for change, outcome in zip(edits, outcomes, strict=True) if "fault" in outcome] == []


def test_a_record_is_only_for_its_holder(server):
    owner = Client(server.url)
    owner.attach(b"private")
    assert "Holds private" in owner.view("rig-file")["content"]
    stranger = Client(server.url, study=owner.study)
    stranger.files = {"": (owner.study.identification.record.digest, b"")}
    assert "carries everything except the record" in stranger.view("rig-file")["error"]


@pytest.mark.slow
def test_jobs_run_at_low_priority_queue_and_stop_when_released(server):
    first, second = counting(server, 100), counting(server, 0.1)
    process = psutil.Process(first.job_process())
    assert process.nice() == getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
    third = counting(server, 0.2)
    for client, place in [(second, 1), (third, 2), (second, 1)]:
        assert f"number {place} in the queue" in client.view("rig-job")["job"]["text"]
    first.sync(release=[first.view("rig-job")["job"]["key"]])
    wait_for(lambda: not process.is_running(), 8)
    assert "0 bytes" in second.until("rig-job")["content"]


@pytest.mark.slow
def test_one_visitors_cancel_or_a_wiped_cache_does_not_stop_anothers_job(server):
    first, second = counting(server, 3), counting(server, 3)
    process = first.job_process()
    assert second.job_process() == process
    first.sync(release=[first.view("rig-job")["job"]["key"]])
    assert second.job_process() == process
    shutil.rmtree(server.cache, ignore_errors=True)
    assert "0 bytes" in second.until("rig-job")["content"]


@pytest.mark.slow
def test_the_next_job_needs_no_new_process(server):
    first = counting(server, 1.1)
    process = first.job_process()
    first.until("rig-job")
    second = counting(server, 1.2)
    assert second.job_process() == process
    second.until("rig-job")


@pytest.mark.slow
def test_a_slow_edit_goes_on_after_the_answer_and_is_then_applied(server):
    client, change = Client(server.url), edit(["tests.shell.rig.retitle_slowly", {}], "Late")
    reply = client.sync(change, edit("notes", "Early"), views=["study-notes"], patient=False)
    assert reply["edits"][0]["job"]["label"] == "Calculating"
    assert "Early" in reply["views"]["study-notes"]["content"]
    client.sync(change)
    assert (client.study.title, client.study.notes) == ("Late", "Early")


@pytest.mark.slow
def test_a_slow_view_can_still_ask_for_a_record_that_the_cache_has_lost(server):
    client = counting(server, 0.2)
    client.attach(b"again")
    shutil.rmtree(server.cache, ignore_errors=True)
    assert "Burnt again" in client.view("rig-heavy")["content"]


@pytest.mark.slow
def test_heavy_views_queue_let_lighter_ones_pass_and_stop_when_released(server):
    def ask(client):
        return client.sync(views=["rig-heavy"], patient=False)["views"]["rig-heavy"]

    def is_at_rest():
        before = sum(process.cpu_times()[:2])
        time.sleep(1)
        return sum(process.cpu_times()[:2]) - before < 0.03

    process, visitors = psutil.Process(server.process.pid), [counting(server, 18 + k) for k in range(3)]
    wait_for(lambda: sum("queue" in ask(client)["job"]["text"] for client in visitors) >= 2)
    assert "Burnt" in counting(server, 0.05).view("rig-heavy")["content"]
    visitors[0].sync(release=[ask(client)["job"]["key"] for client in visitors])
    wait_for(is_at_rest, 8)


@pytest.mark.parametrize(("content", "message"), [(b"refuse", "cannot be counted"), (b"crash", "failed")])
def test_a_job_that_fails_says_so(server, content, message):
    client = Client(server.url)
    client.attach(content)
    assert message in client.until("rig-job")["error"]


@pytest.mark.slow
def test_a_job_is_stopped_at_its_time_limit():
    with serve(RIG, JOB_SECONDS=1) as server:
        client = counting(server, 100)
        client.view("rig-job")
        parent = psutil.Process(server.process.pid)
        process = wait_for(lambda: parent.children(recursive=True)[psutil.WINDOWS :])[0]
        assert "limit of 1 s" in client.until("rig-job")["error"] and not process.is_running()
