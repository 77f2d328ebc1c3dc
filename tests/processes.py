"""Glycast as real processes, on loopback."""

import asyncio
import os
import socket
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**settings):
    """This environment with only the given Glycast settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GLYCAST_")}
    return inherited | {"PYTHONPATH": str(ROOT)} | {f"GLYCAST_{name.upper()}": str(v) for name, v in settings.items()}


class Glycast:
    """One long-running command, such as `serve`. Its log is in `self.log`."""

    def __init__(self, folder, *arguments, **settings):
        self.folder, self.arguments, self.settings = folder, arguments, {"port": free_port(), **settings}
        self.url, self.log = f"http://127.0.0.1:{self.settings['port']}", folder / f"{self.settings['port']}.log"

    async def start(self):
        with self.log.open("ab") as log:
            command = [sys.executable, "-m", "glycast", *self.arguments]
            self.process = subprocess.Popen(command, cwd=self.folder, env=environment(**self.settings), stderr=log)
        async with asyncio.timeout(120):
            while True:
                assert self.process.poll() is None, self.log.read_text()
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", self.settings["port"])) == 0:
                        return self
                await asyncio.sleep(0.1)

    async def stop(self):
        self.process.terminate()
        return await asyncio.to_thread(self.process.wait, 60)

    def kill(self):
        self.process.kill()
        self.process.wait()

    async def __aenter__(self):
        return await self.start()

    async def __aexit__(self, *_):
        self.kill()
