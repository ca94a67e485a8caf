"""Headless Chromium, driven over its debugging port on loopback."""

import json
import os
import shutil
import subprocess

import pytest
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.support.processes import started, wait_until

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")


def browser(url, folder):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync remote-debugging-port=0 window-size=1300,800"
    command = [CHROMIUM, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder}", url]
    command.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    return started(command, stderr=subprocess.DEVNULL)


def debugging_port(folder):
    file = folder / "DevToolsActivePort"
    return wait_until(lambda: file.exists() and file.read_text()).split()[0]


async def page_socket(port):
    pages = []
    while not pages:
        listing = await AsyncHTTPClient().fetch(f"http://127.0.0.1:{port}/json")
        pages = [each for each in json.loads(listing.body) if each["type"] == "page"]
    return await websocket_connect(pages[0]["webSocketDebuggerUrl"], max_message_size=2**26)
