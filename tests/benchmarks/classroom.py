"""A class on one server, on 127.0.0.1 and bounded in time: python -m tests.benchmarks.classroom

Thirty browsers would leave the server no processor, so visitors speak Bokeh's websocket protocol directly.
"""

import asyncio
import itertools
import json
import random
import re
import tempfile
import time
from functools import cached_property
from pathlib import Path

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.browser.driver import dashboard

VISITORS, SECONDS, TABS = 30, 20, 100
_SESSIONS_EXPIRE = 14


def models(content):
    """Every model in a message."""
    if isinstance(content, dict):
        if content.get("type") == "object" and "id" in content:
            yield content
        yield from models(list(content.values()))
    elif isinstance(content, list):
        for child in content:
            yield from models(child)


class Visitor:
    @classmethod
    async def arrive(cls, url, query=""):
        self = cls()
        page = await AsyncHTTPClient().fetch(f"{url}/?{query}", request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        self.numbers, self.edits = itertools.count(1), itertools.count(1)
        await self.until('"ACK"')
        await self.send("PULL-DOC-REQ", {})
        self.document = await self.until('"roots"')
        self.models = list(models(json.loads(self.document)))
        await self.event("document_ready", [])
        return self

    async def send(self, kind, content):
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def event(self, name, entries):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        await self.send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def until(self, *texts):
        while True:
            message = await asyncio.wait_for(self.socket.read_message(), 60)
            if message is None or (isinstance(message, str) and '"ERROR"' in message):
                raise RuntimeError(f"The server answered {message}")
            if isinstance(message, str) and all(text in message for text in texts):
                return message

    async def sees(self, text):
        if text not in self.document:
            await self.until(text)

    def find(self, text):
        """The id of the innermost model whose description holds `text`."""
        return min(
            (model for model in self.models if text in json.dumps(model)), key=lambda model: len(json.dumps(model))
        )["id"]

    def component(self, text):
        """The id of the component whose data hold `text`."""
        data = self.find(text)
        return next(
            model["id"]
            for model in self.models
            if model["name"].endswith("ReactiveESM") and model["attributes"]["data"]["id"] == data
        )

    @cached_property
    def pad(self):
        return self.component("canUndo")

    async def move_point(self, x, y):
        """Seconds from the end of a drag until the server has answered it."""
        number, point = next(self.edits), {"x": x, "y": y, "error": 0, "name": "1"}
        message = json.dumps({"request": "edit", "number": number, "changes": {"points": [point]}})
        start = time.perf_counter()
        await self.event("data_event", [["model", {"id": self.pad}], ["data", message]])
        await self.until(json.dumps(f'"answered": {number},')[1:-1], str(x))
        return time.perf_counter() - start

    async def press(self, label):
        message = {"type": "map", "entries": [["action", f"press:{label}"]]}
        await self.event("data_event", [["model", {"id": self.component(f"press:{label}")}], ["data", message]])


async def wander(visitor, rng, start):
    times, phase = [], rng.random()
    for second in range(SECONDS):
        await asyncio.sleep(max(0, start + second + phase - time.perf_counter()))
        times.append(await visitor.move_point(rng.uniform(0.05, 0.95), rng.uniform(0.05, 0.6)))
    return times


async def keep_searching(url, ready, stop):
    """One SPHIR search after another, each streaming its traces."""
    visitor = await Visitor.arrive(url, "page=study&tab=search&theta=0")
    await visitor.sees("Weights of")
    ready.set()
    runs = 0
    while not stop.is_set():
        await visitor.press("Run the search")
        await visitor.until("It stalled")
        runs += 1
    return runs


async def load(url):
    visitors = [await Visitor.arrive(url) for _ in range(VISITORS)]
    for visitor in visitors:
        await visitor.move_point(0.4, 0.2)
    stop, ready = asyncio.Event(), [asyncio.Event(), asyncio.Event()]
    searches = [asyncio.create_task(keep_searching(url, event, stop)) for event in ready]
    await asyncio.wait_for(asyncio.gather(*(event.wait() for event in ready)), 60)
    start = time.perf_counter()
    times = await asyncio.gather(*(wander(visitor, random.Random(n), start) for n, visitor in enumerate(visitors)))
    stop.set()
    return np.ravel(times) * 1000, sum(await asyncio.gather(*searches))


async def memory(url, server):
    """Megabytes held by the server and its workers after 10 tabs, and after all, have opened and closed."""
    sizes = []
    for number in range(1, TABS + 1):
        if number % 2:
            visitor = await Visitor.arrive(url, "page=study")
            await visitor.sees("0.9353")
        else:
            visitor = await Visitor.arrive(url)
            await visitor.move_point(0.4, 0.2)
        visitor.socket.close()
        if number % 10 == 0:
            await asyncio.sleep(_SESSIONS_EXPIRE)
            sizes.append(
                [sum(process.memory_info().rss for process in group) / 2**20 for group in ([server], server.children())]
            )
    return sizes[0], sizes[-1]


def main():
    with tempfile.TemporaryDirectory() as folder:
        logs = Path(folder) / "load", Path(folder) / "memory"
        with dashboard(logs[0]) as (url, _):
            times, runs = asyncio.run(load(url))
        print("| measure | target | result |\n|---|---|---|")
        print(
            f"| {len(times)} updates by {VISITORS} visitors, beside {runs} searches: within 300 ms | 95% |"
            f" {np.mean(times <= 300):.1%} |"
        )
        print(
            f"| their median and 95th percentile | | {np.median(times):.0f} ms, {np.quantile(times, 0.95):.0f} ms |",
            flush=True,
        )
        with dashboard(logs[1]) as (url, server):
            early, late = asyncio.run(memory(url, server))
        print(f"| errors | none | {sum(log.read_text().count('Traceback') for log in logs)} |")
        for name, before, after in zip(("server", "workers"), early, late, strict=True):
            print(
                f"| memory of the {name} after 10 and {TABS} tabs | within 20% | {before:.0f} MB, {after:.0f} MB"
                f" ({after / before - 1:+.0%}) |"
            )


if __name__ == "__main__":
    main()
