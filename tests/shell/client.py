"""Speaks the browser's side of /_sync (assets/js/session.js), for tests and benchmarks without a browser."""

import itertools
import json
import sys
import time

import requests

from core.study import from_link, to_link

RIG = (sys.executable, "-c", "from tests.shell import rig; rig.main()")


def edit(target, value=None, kind="value"):
    """`target` is a dotted path, or [action, arguments]."""
    return {"target": json.dumps(target), "value": value, "kind": kind}


class Client:
    """Takes the servers in turn, one request each."""

    def __init__(self, *urls, study=None):
        self.urls = itertools.cycle(urls)
        self.link = to_link(study) if study else ""
        self.files, self.keys = {}, {}
        self.session = requests.Session()
        self.session.trust_env = False

    @property
    def study(self):
        return from_link(self.link)

    def post(self, message, parts=()):
        url = f"{next(self.urls)}/_sync"
        if parts:
            return self.session.post(url, data={"message": json.dumps(message)}, files=parts, timeout=60)
        return self.session.post(url, json=message, timeout=60)

    def sync(self, *edits, views=(), upload=None, remember=False, patient=True, **message):
        """With `remember`, the server is told what is already shown, as a browser would.

        If `patient`, the request is repeated while a step goes on after the answer, though not for a job.
        """
        message |= {"link": self.link, "edits": edits, "proofs": [proof for proof, _ in self.files.values()]}
        message["views"] = {name: self.keys.get(name, "") if remember else "" for name in views}
        parts = [] if upload is None else [("upload", upload)]
        while True:
            response = self.post(message, parts)
            response.raise_for_status()
            if "need" in (reply := response.json()):
                parts.append(("resent", self.files[reply["need"]][1]))
                continue
            outcomes = [*reply["edits"], *reply["views"].values()]
            if not (patient and any(each.get("job", {}).get("label") == "Calculating" for each in outcomes)):
                break
            time.sleep(0.1)
        self.link = reply["link"]
        self.keys |= {name: view["key"] for name, view in reply["views"].items() if "key" in view}
        for outcome in reply["edits"]:
            self.files |= {file["digest"]: (file["proof"], upload) for file in outcome.get("keep", ())}
        return reply

    def view(self, name):
        return self.sync(views=[name])["views"][name]

    def until(self, name, condition=lambda view: "job" not in view, seconds=90):
        """Poll a view, by default until its job has ended."""
        deadline = time.monotonic() + seconds
        while not condition(view := self.view(name)):
            assert time.monotonic() < deadline, view
            time.sleep(0.1)
        return view

    def attach(self, content):
        """Upload to the rig."""
        return self.sync(edit(["tests.shell.rig.attach", {}], "data.txt", "file"), upload=content)["edits"][0]

    def job_process(self):
        """The id of the process that runs the rig's job."""
        view = self.until("rig-job", lambda view: view["job"]["text"].startswith("process"))
        return int(view["job"]["text"].split()[1])
