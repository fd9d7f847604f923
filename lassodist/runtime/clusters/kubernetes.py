"""Workers in pods that the Dask operator starts."""

import io
import math
import secrets
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

from distributed import Client
from ruamel.yaml import YAML

from lassodist.errors import InputError, RunError
from lassodist.inputs.cluster import KubernetesCluster
from lassodist.runtime.clusters import kube_api
from lassodist.runtime.clusters.existing import connect, vet_scheduler
from lassodist.runtime.clusters.kube_api import Deployment, PodState
from lassodist.runtime.clusters.manifests import dask_cluster
from lassodist.runtime.clusters.pool import Pool
from lassodist.runtime.clusters.settings import quiet_dask
from lassodist.runtime.clusters.tls import Keys
from lassodist.runtime.clusters.undertaker import Undertaker
from lassodist.seam import Notify

_OPERATOR_PATIENCE = 90.0  # seconds for a pod to be created, however long it then takes to start
_POLL = 2.0


class Kubernetes:
    compiles_here = False

    def __init__(self, spec: KubernetesCluster) -> None:
        for key in ("containers", "volumes"):
            if not isinstance(spec.pod_spec.get(key, []), list):
                raise InputError(f"cluster.pod_spec.{key}: must be a list.")
        self._spec = spec
        self.worker_memory = spec.memory // spec.cores

    def describe(self) -> str:
        spec, text, yaml = self._spec, io.StringIO(), YAML(typ="safe")
        yaml.default_flow_style = False
        yaml.dump(dask_cluster(spec, "lassodist-run", spec.namespace or "current", spec.pods), text)
        return f"# Created under a new name, with a Secret that holds its keys:\n{text.getvalue()}"

    @contextmanager
    def start(self, batches: int, notify: Notify) -> Iterator[Pool]:
        spec, keys = self._spec, Keys.generate()
        pods = max(1, min(spec.pods, math.ceil(batches / spec.cores)))
        run = Deployment(f"lassodist-{secrets.token_hex(4)}", spec.namespace)
        with ExitStack() as stack:
            stack.enter_context(_deleted_afterwards(run, notify))
            run.create(dask_cluster(spec, run.name, run.namespace, pods), keys)
            notify(f"Waiting for the scheduler of DaskCluster {run.namespace}/{run.name}")
            address = stack.enter_context(run.route_to(_await_scheduler(run, notify)))
            stack.enter_context(quiet_dask())
            client = stack.enter_context(closing(connect(address, keys.security())))
            vet_scheduler(client)
            yield stack.enter_context(_PodPool(client, notify, run))


@contextmanager
def _deleted_afterwards(run: Deployment, notify: Notify) -> Iterator[None]:
    with Undertaker() as undertaker:
        undertaker.order([sys.executable, "-m", kube_api.__name__, run.name, run.namespace])
        try:
            yield
        finally:
            try:
                run.delete()
                undertaker.order()
            except RunError as error:
                command = f"kubectl delete daskcluster {run.name} --namespace {run.namespace}"
                notify(f"{error}\nIf it exists, run: {command}")


def _await_scheduler(run: Deployment, notify: Notify) -> str:
    since, told = time.monotonic(), None
    while True:
        pods = run.pods("scheduler")
        if ready := [pod.name for pod in pods if pod.ready]:
            return ready[0]
        if (delay := _delay(pods, "scheduler", since)) != told and delay:
            notify(f"The scheduler's pod is waiting: {(told := delay)}")
        time.sleep(_POLL)


def _delay(pods: list[PodState], component: str, since: float) -> str | None:
    """Why no pod is at work yet, if Kubernetes says. RunError if none ever will be."""
    if pods and all(pod.fault for pod in pods):
        raise RunError(f"The {component} pod {pods[0].name} does not start: {pods[0].fault}")
    if not pods and time.monotonic() - since > _OPERATOR_PATIENCE:
        raise RunError(
            f"No {component} pod was created. Check that the Dask operator is running and "
            "watches this namespace, and `kubectl get events` for a quota or policy."
        )
    return next((pod.delay for pod in pods if pod.delay), None)


class _PodPool(Pool):
    """Kubernetes replaces pods itself. While there is no worker, this asks it why."""

    def __init__(self, client: Client, notify: Notify, run: Deployment) -> None:
        super().__init__(client, notify)
        self._run = run
        self._asker = ThreadPoolExecutor(max_workers=1)
        self._asked: Future[list[PodState]] | None = None
        self._last_asked = self._last_seen = time.monotonic()
        self._delay: str | None = None

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        self._asker.shutdown(wait=False)

    def _awaited(self) -> str:
        return f"Waiting for worker pods: {self._delay}" if self._delay else "Waiting for pods"

    def _supply(self, batches_left: int) -> None:
        now = time.monotonic()
        if self._roster.members:
            self._asked, self._last_seen = None, now
        elif self._asked is None and now - self._last_asked > _POLL:
            self._asked, self._last_asked = self._asker.submit(self._run.pods, "worker"), now
        elif self._asked is not None and self._asked.done():
            pods, self._asked = self._asked.result(), None
            self._delay = _delay(pods, "worker", self._last_seen)
            if pods:
                self._last_seen = now
