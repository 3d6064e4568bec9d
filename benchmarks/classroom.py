"""A class of 40, and heavy work beside light work. Run: python -m benchmarks.classroom [seconds] [part ...]

The parts are `connections`, `lesson` and `heavy`; each load lasts the given seconds. Every figure is a ratio
to the same request on the idle server. The visitors send what a browser would, with values that nobody has
used, and run in this process, on the same cores as the server.
"""

import contextlib
import http.client
import random
import statistics
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

from core.study import Study, completed
from pages import all_pages
from tests.servers import gunicorn, serve
from tests.shell.client import Client, edit

SERVERS = {"waitress": (sys.executable, "app.py"), "gunicorn": gunicorn()}
PERIOD = 2.0  # s between a student's edits
POLL = 0.35  # s between a browser's questions about a job
ON_SCREEN = ["study-notes", "study-plant", "tuning-controls", "loop-verdict", "closed-loop"]
BELOW = ["pinned-designs", "performance"]
SET_KNOB = "components.simulate.tuning.set_knob"
CHOOSE_METHOD = ["components.simulate.tuning.choose_method", {}]
VIEWS = {page.path: [view.name for view in page.views if not view.on_request] for page in all_pages()}


def check(reply):
    problems = [part["error"] for part in [*reply["edits"], *reply["views"].values()] if "error" in part]
    assert not problems, problems
    return reply


def timed(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return 1000 * (time.perf_counter() - start)


def dense_plant(size):
    """A new plant in which every input moves every output."""

    def element(i, j):
        gain = random.uniform(2.5, 3.5) if i == j else random.uniform(-0.8, 0.8)
        delay, lag, order = random.uniform(0.5, 3), random.uniform(5, 20), random.uniform(0.7, 1.1)
        return f"{gain:.2f}*exp(-{delay:.2f}*s)/({lag:.1f}*s^{order:.2f}+1)"

    return "[" + "; ".join(", ".join(element(i, j) for j in range(size)) for i in range(size)) + "]"


class Waiter:
    """A visitor who asks for one heavy result after another, and leaves without a word when told to stop."""

    def __init__(self, size, views=(), edits=()):
        self.size, self.views, self.edits = size, views, edits
        self.finished, self.longest_silence = 0, 0.0

    def run(self, url, stop):
        while not stop.is_set():
            client = Client(url)
            self.wait(client, stop, edit("plant.text", dense_plant(self.size)))
            self.wait(client, stop, *self.edits, views=self.views)
            self.finished += not stop.is_set()

    def wait(self, client, stop, *edits, views=()):
        while not stop.is_set():
            start = time.perf_counter()
            reply = client.sync(*edits, views=views, remember=True, patient=False)
            self.longest_silence = max(self.longest_silence, time.perf_counter() - start)
            if not any("job" in part for part in [*reply["edits"], *reply["views"].values()]):
                return
            stop.wait(POLL)


@contextlib.contextmanager
def beside(url, waiters):
    stop = threading.Event()
    with ThreadPoolExecutor(len(waiters) or 1) as pool:
        running = [pool.submit(waiter.run, url, stop) for waiter in waiters]
        try:
            yield
        finally:
            stop.set()
        for future in running:
            future.result()


def student(url, start, number, seconds, period=PERIOD):
    """Times of the edits with the views on the screen. The views below follow, untimed."""
    title = f"Student {number}"
    client = Client(url, study=start.changed({"title": title}))
    began, times = time.perf_counter(), []
    for turn in range(int(seconds / period)):
        time.sleep(max(0, began + (turn + random.random()) * period - time.perf_counter()))
        if time.perf_counter() > began + seconds and turn > 1:
            break
        change = edit([SET_KNOB, {"key": "kp", "loop": 0}], gain := random.uniform(0.15, 0.4))
        times.append(timed(lambda change=change: check(client.sync(change, views=ON_SCREEN, remember=True))))
        time.sleep(0.15)
        check(client.sync(views=BELOW, remember=True, unseen=True))
        assert client.study.title == title and repr(gain) in client.study.control.model_dump_json()
    return times[1:]  # the first also opens the page


def page_times(url, seconds, start):
    """Of the Model page for a study that the server has not seen."""

    def visit(client):
        for path in ("/model", "/_dash-layout", "/_dash-dependencies"):
            client.session.get(url + path).raise_for_status()
        check(client.sync(views=VIEWS["/model"]))

    end, times = time.perf_counter() + seconds, []
    while time.perf_counter() < end:
        text = start.plant.text.replace("12.8", f"{random.uniform(12, 14):.5f}")
        times.append(timed(visit, Client(url, study=start.changed({"plant.text": text}))))
        time.sleep(0.2)
    return times


def family(server):
    return [parent := psutil.Process(server.process.pid), *parent.children(recursive=True)]


def seconds_to_rest(server, most=40):
    """Until the server and its children use less than a twentieth of a core."""

    def used():
        with contextlib.suppress(psutil.NoSuchProcess):
            return sum(sum(member.cpu_times()[:2]) for member in family(server))
        return float("nan")

    for second in range(most):
        before = used()
        time.sleep(1)
        if abs(used() - before) < 0.05:
            return second
    return float("inf")


@contextlib.contextmanager
def warmed(name, start):
    with serve(SERVERS[name]) as server:
        page_times(server.url, 3, start)
        seconds_to_rest(server)
        yield server


def connections(seconds, start):
    with warmed("waitress", start) as server, contextlib.ExitStack() as stack:
        alone = statistics.median(page_times(server.url, seconds / 4, start))
        for _ in range(240):
            connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=20)
            stack.callback(connection.close)
            connection.request("GET", "/healthz")
            connection.getresponse().read()
        ratio = statistics.median(page_times(server.url, seconds / 4, start)) / alone
    print(f"With 40 browsers holding 6 connections each, a page takes {ratio:.1f} times its {alone:.0f} ms.")


def lesson(seconds, start):
    searches = [Waiter(2, edits=[edit(CHOOSE_METHOD, "best")]) for _ in range(2)]
    sweep = Waiter(3, views=["model-error"])
    print("| Load | Requests | Median (ms) | 95th percentile (ms) | Over a lone median | Jobs ended |")
    with warmed("gunicorn", start) as server, ThreadPoolExecutor(40) as pool:
        client = Client(server.url)
        check(client.sync(edit(CHOOSE_METHOD, "pid")))
        by_hand = client.study
        lone = statistics.median(student(server.url, by_hand, 0, seconds / 4, period=0.5))
        print(f"|---|---|---|---|---|---|\n| One student | | {lone:.0f} | | | |")
        for name, waiters in (("40 students", []), ("37, two searches and a sweep", [*searches, sweep])):
            with beside(server.url, waiters):
                each = pool.map(lambda k: student(server.url, by_hand, k, seconds), range(40 - len(waiters)))
                times = [t for own in each for t in own]
            median, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
            ended = sum(waiter.finished for waiter in waiters)
            print(f"| {name} | {len(times)} | {median:.0f} | {slow:.0f} | {slow / lone:.1f} | {ended} |")
        sizes = ", ".join(f"{member.memory_info().rss / 1e6:.0f}" for member in family(server))
    print(f"\nNo errors, and nobody got another's study. Resident memory of the processes: {sizes} MB.")


def heavy(seconds, start):
    print("| Server | A page alone (ms) | Beside six | Slowest | Longest silence (s) | At rest after (s) |")
    print("|---|---|---|---|---|---|")
    for name in SERVERS:
        with warmed(name, start) as server:
            alone = statistics.median(page_times(server.url, seconds / 4, start))
            with beside(server.url, six := [Waiter(6, views=VIEWS["/decouple"]) for _ in range(6)]):
                times = page_times(server.url, seconds, start)
            ratios = f"{statistics.median(times) / alone:.1f} | {max(times) / alone:.1f}"
            silence = max(waiter.longest_silence for waiter in six)
            print(f"| {name} | {alone:.0f} | {ratios} | {silence:.1f} | {seconds_to_rest(server)} |")


def main():
    seconds = float(sys.argv[1]) if sys.argv[1:] else 40
    start = completed(Study())
    for part in (connections, lesson, heavy):
        if part.__name__ in (sys.argv[2:] or [part.__name__]):
            part(seconds, start)
            print(flush=True)


if __name__ == "__main__":
    main()
