"""One run's objects on the Kubernetes API server. Run as a module, it deletes them."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

import httpx
import kr8s
from kr8s.objects import Pod, Secret, new_class

from lassodist.errors import InputError, RunError
from lassodist.runtime.clusters import manifests
from lassodist.runtime.clusters.manifests import Manifest
from lassodist.runtime.clusters.tls import Keys

# dask-kubernetes' own KubeCluster cannot talk to a scheduler that uses TLS.
_DaskCluster = new_class("DaskCluster", "kubernetes.dask.org/v1", asyncio=False)
_FATAL = {
    "CrashLoopBackOff",
    "ImagePullBackOff",
    "InvalidImageName",
    "ErrImageNeverPull",
    "CreateContainerConfigError",
}


@dataclass(frozen=True)
class PodState:
    name: str
    ready: bool
    fault: str | None  # why it will not start
    delay: str | None  # why it has no node yet


class Deployment:
    """A DaskCluster, its keys and its pods."""

    def __init__(self, name: str, namespace: str | None) -> None:
        self._api = _api()
        self.name = name
        self.namespace = namespace or self._api.namespace

    def create(self, manifest: Manifest, keys: Keys) -> None:
        with _reporting("create a DaskCluster (is the Dask operator installed?)"):
            cluster = _DaskCluster(manifest, api=self._api)
            cluster.create()
        with _reporting("create the Secret with the cluster's keys"):
            Secret(manifests.secret(cluster.raw, keys), api=self._api).create()

    def delete(self) -> None:
        metadata = {"name": self.name, "namespace": self.namespace}
        with _reporting(f"delete the DaskCluster {self.name}"):
            try:
                _DaskCluster({"metadata": metadata}, api=self._api).delete("Background")
            except kr8s.NotFoundError:
                return

    def pods(self, component: str) -> list[PodState]:
        labels = {manifests.CLUSTER_LABEL: self.name, manifests.COMPONENT_LABEL: component}
        with _reporting("list pods"):
            pods = self._api.get(Pod, namespace=self.namespace, label_selector=labels, raw=True)
            return [_state(cast(Manifest, pod)) for pod in pods]

    @contextmanager
    def route_to(self, scheduler_pod: str) -> Iterator[str]:
        """The scheduler's address: its Service from inside a pod, else a forwarded port."""
        if "KUBERNETES_SERVICE_HOST" in os.environ and "KUBECONFIG" not in os.environ:
            yield manifests.scheduler_address(self.name, self.namespace)
            return
        pod = Pod({"metadata": {"name": scheduler_pod, "namespace": self.namespace}}, api=self._api)
        with pod.portforward(manifests.PORT, local_port="auto") as port:
            yield f"tls://127.0.0.1:{port}"


def _api() -> kr8s.Api:
    kubeconfig = os.environ.get("KUBECONFIG")
    try:
        # A broken KUBECONFIG must not fall back on the account of the pod that we may be in.
        return kr8s.api(kubeconfig=kubeconfig, serviceaccount="" if kubeconfig else None)
    except Exception as error:  # of any type, and its text may quote a token
        raise InputError(
            f"No usable Kubernetes configuration was found ({type(error).__name__}). "
            "Check that `kubectl get pods` works, and KUBECONFIG if it is set."
        ) from None


def _state(pod: Manifest) -> PodState:
    status = pod.get("status", {})
    conditions = {each["type"]: each for each in status.get("conditions", [])}
    faults = filter(None, map(_fault, status.get("containerStatuses", [])))
    return PodState(
        name=pod["metadata"]["name"],
        ready=conditions.get("Ready", {}).get("status") == "True",
        fault=next(faults, None),
        delay=conditions.get("PodScheduled", {}).get("message"),
    )


def _fault(container: Manifest) -> str | None:
    waiting = container.get("state", {}).get("waiting", {})
    if waiting.get("reason") not in _FATAL:
        return None
    ended = container.get("lastState", {}).get("terminated", {})
    said = (waiting["reason"], waiting.get("message"), ended.get("reason"), ended.get("message"))
    return "\n".join(filter(None, said))


@contextmanager
def _reporting(action: str) -> Iterator[None]:
    try:
        yield
    except (kr8s.ServerError, kr8s.APITimeoutError, httpx.HTTPError, OSError) as error:
        raise RunError(f"Kubernetes could not {action}: {error}") from None


if __name__ == "__main__":
    Deployment(*sys.argv[1:]).delete()
