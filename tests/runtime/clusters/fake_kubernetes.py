"""A stand-in, on loopback, for the Kubernetes API server and the Dask operator together."""

import asyncio
import json
import socket
import subprocess
from contextlib import contextmanager, suppress

from distributed.utils import LoopRunner
from tornado import httpserver, iostream, tcpclient, web, websocket

from tests.runtime.clusters.helpers import free_port, write_json

CLUSTERS = "apis/kubernetes.dask.org/v1/namespaces/research/daskclusters"
CORE = "api/v1/namespaces/research"
POD = {"name": "pods", "singularName": "pod", "kind": "Pod", "namespaced": True}
DISCOVERY = {
    "version": {"major": "1", "minor": "32", "gitVersion": "v1.32.0"},
    "api": {"versions": ["v1"]},
    "api/v1": {"resources": [POD]},
    "apis": {"groups": []},
}


class Kubernetes:
    def __init__(self, node):
        self.node = node
        self.has_operator = True
        self.statuses = {}  # by component; given instead of starting its pods
        self.cluster = self.secret = None
        self.deleted = False

    def answer(self, method, path, body, selector):
        if method == "GET" and path in DISCOVERY:
            return DISCOVERY[path]
        if (method, path) == ("POST", CLUSTERS) and self.has_operator:
            self.cluster = body | {"metadata": body["metadata"] | {"uid": "1234"}}
            return self.cluster
        if (method, path) == ("POST", f"{CORE}/secrets"):
            return self._start_pods(body)
        if (method, path) == ("GET", f"{CORE}/pods"):
            return {"kind": "PodList", "metadata": {}, "items": self._pods(selector)}
        if method == "DELETE" and self.cluster and path == f"{CLUSTERS}/{self._name()}":
            self.deleted = True
            return {}
        return None

    def _name(self):
        return self.cluster["metadata"]["name"]

    def _start_pods(self, secret):
        self.secret = secret
        self.node.contents[secret["metadata"]["name"]] = secret["stringData"]
        for component, part in self.cluster["spec"].items():
            for _ in range(0 if component in self.statuses else part.get("replicas", 1)):
                self.node.run(part["spec"], stderr=subprocess.DEVNULL)
        return secret

    def _pods(self, selector):
        labels = dict(pair.split("=") for pair in selector.split(","))
        assert labels["dask.org/cluster-name"] == self._name()
        with socket.socket() as probe:
            ready = probe.connect_ex(("127.0.0.1", self.node.ports["8786"])) == 0
        component = labels["dask.org/component"]
        status = {"conditions": [{"type": "Ready", "status": str(ready)}]}
        return [{"metadata": {"name": component}, "status": self.statuses.get(component, status)}]


class _Rest(web.RequestHandler):
    def get(self, path):
        body, selector = (
            json.loads(self.request.body or "{}"),
            self.get_argument("labelSelector", ""),
        )
        answer = self.settings["api"].answer(self.request.method, path.strip("/"), body, selector)
        self.set_status(404 if answer is None else 200)
        self.write({"message": "no such resource"} if answer is None else answer)

    post = delete = get


class _PortForward(websocket.WebSocketHandler):
    """Each frame starts with its channel, and each channel first announces the port."""

    async def open(self):
        port = self.settings["api"].node.ports[self.get_argument("ports")]
        self.stream = await tcpclient.TCPClient().connect("127.0.0.1", port)
        for channel in (b"\0", b"\1"):
            await self.write_message(channel + port.to_bytes(2, "little"), binary=True)
        self.pump = asyncio.create_task(self._pump())

    async def _pump(self):
        with suppress(iostream.StreamClosedError, websocket.WebSocketClosedError):
            while data := await self.stream.read_bytes(2**16, partial=True):
                await self.write_message(b"\0" + data, binary=True)
        self.close()

    async def on_message(self, message):
        with suppress(iostream.StreamClosedError):
            await self.stream.write(message[1:])

    def on_close(self):
        self.stream.close()


@contextmanager
def serving(api, folder):
    """Yields the path of a kubeconfig that leads to `api`, and nowhere else."""
    port, runner = free_port(), LoopRunner(asynchronous=False)
    routes = [(f"/{CORE}/pods/scheduler/portforward", _PortForward), ("/(.*)", _Rest)]
    server = httpserver.HTTPServer(web.Application(routes, api=api, log_function=id))

    async def call(function, *arguments):
        function(*arguments)

    runner.start()
    runner.run_sync(call, server.listen, port, "127.0.0.1")
    try:
        yield write_json(folder / "kubeconfig", _kubeconfig(port))
    finally:
        runner.run_sync(call, server.stop)
        runner.stop()


def _kubeconfig(port):
    context = {"cluster": "fake", "user": "me", "namespace": "research"}
    return {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [{"name": "fake", "cluster": {"server": f"http://127.0.0.1:{port}"}}],
        "users": [{"name": "me", "user": {"token": "none"}}],
        "contexts": [{"name": "fake", "context": context}],
        "current-context": "fake",
    }
