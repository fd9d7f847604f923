"""A profile as the Kubernetes objects that the Dask operator acts on.

The operator's default pods run `dask-scheduler` and `dask-worker`, which distributed no longer
installs, and use no TLS.
"""

from collections.abc import Mapping
from typing import Any

from lassodist.inputs.cluster import KubernetesCluster
from lassodist.runtime.clusters.settings import HTTP_ADDRESS, WORKER_ENVIRONMENT
from lassodist.runtime.clusters.tls import Keys

Manifest = dict[str, Any]

PORT = 8786
CLUSTER_LABEL = "dask.org/cluster-name"
COMPONENT_LABEL = "dask.org/component"
_KEYS = "/etc/lassodist/keys.pem"
_CLOSED = [
    *("--protocol", "tls", "--tls-ca-file", _KEYS, "--tls-cert", _KEYS, "--tls-key", _KEYS),
    *("--no-dashboard", "--dashboard-address", HTTP_ADDRESS),
]
_USER = 10001  # that of deploy/Dockerfile


def scheduler_address(name: str, namespace: str) -> str:
    """Where pods find the scheduler: the operator gives its Service this name."""
    return f"tls://{name}-scheduler.{namespace}.svc:{PORT}"


def dask_cluster(spec: KubernetesCluster, name: str, namespace: str, pods: int) -> Manifest:
    return {
        "apiVersion": "kubernetes.dask.org/v1",
        "kind": "DaskCluster",
        "metadata": _metadata(name, namespace),
        "spec": {
            "scheduler": {"spec": _pod(spec, name, _scheduler(spec)), "service": _service(name)},
            "worker": {"replicas": pods, "spec": _pod(spec, name, _worker(spec, name, namespace))},
        },
    }


def secret(cluster: Manifest, keys: Keys) -> Manifest:
    """The keys, owned by the created cluster so that Kubernetes deletes them with it."""
    metadata = cluster["metadata"]
    owner = {key: cluster[key] for key in ("apiVersion", "kind")}
    owner |= {key: metadata[key] for key in ("name", "uid")}
    return {
        "apiVersion": "v1",
        "kind": "Secret",
        "metadata": _metadata(metadata["name"], metadata["namespace"])
        | {"ownerReferences": [owner]},
        "stringData": {"keys.pem": keys.certificate + keys.key},
    }


def _metadata(name: str, namespace: str) -> Manifest:
    labels = {"app.kubernetes.io/managed-by": "lassodist"}
    return {"name": name, "namespace": namespace, "labels": labels}


def _service(name: str) -> Manifest:
    return {
        "type": "ClusterIP",
        "selector": {CLUSTER_LABEL: name, COMPONENT_LABEL: "scheduler"},
        "ports": [{"name": "tcp-comm", "protocol": "TCP", "port": PORT, "targetPort": "tcp-comm"}],
    }


def _scheduler(spec: KubernetesCluster) -> Manifest:
    # Not the pod's own address: a forwarded port arrives on loopback.
    command = ["dask", "scheduler", "--host", "0.0.0.0", "--port", str(PORT), *_CLOSED]
    return _container(spec, "scheduler", command, cores=1, memory=2**31) | {
        "ports": [{"name": "tcp-comm", "containerPort": PORT, "protocol": "TCP"}],
        "readinessProbe": {"tcpSocket": {"port": "tcp-comm"}, "periodSeconds": 5},
    }


def _worker(spec: KubernetesCluster, name: str, namespace: str) -> Manifest:
    command = [
        *("dask", "worker", scheduler_address(name, namespace)),
        *("--nworkers", str(spec.cores), "--nthreads", "1"),
        *("--memory-limit", str(spec.memory // spec.cores), *_CLOSED),
    ]
    return _container(spec, "worker", command, spec.cores, spec.memory)


def _container(
    spec: KubernetesCluster, name: str, command: list[str], cores: int, memory: int
) -> Manifest:
    environment = {**WORKER_ENVIRONMENT, "HOME": "/tmp"}
    return {
        "name": name,
        "image": spec.image,
        "command": command,
        "env": [{"name": key, "value": value} for key, value in environment.items()],
        "resources": {
            bound: {"cpu": str(cores), "memory": str(memory)} for bound in ("requests", "limits")
        },
        "volumeMounts": [
            {"name": "keys", "mountPath": _KEYS.rpartition("/")[0], "readOnly": True},
            {"name": "tmp", "mountPath": "/tmp"},
        ],
        "securityContext": {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        },
        "terminationMessagePolicy": "FallbackToLogsOnError",
    }


def _pod(spec: KubernetesCluster, name: str, container: Manifest) -> Manifest:
    ours = {
        "automountServiceAccountToken": False,
        "enableServiceLinks": False,
        "securityContext": {
            "runAsNonRoot": True,
            **dict.fromkeys(("runAsUser", "runAsGroup", "fsGroup"), _USER),
            "seccompProfile": {"type": "RuntimeDefault"},
        },
        "containers": [container],
        "volumes": [
            {"name": "keys", "secret": {"secretName": name, "defaultMode": 0o440}},
            {"name": "tmp", "emptyDir": {}},
        ],
    }
    return _extended(ours, spec.pod_spec)


def _extended(ours: Manifest, theirs: Mapping[str, Any]) -> Manifest:
    """The user's fields replace ours, but their containers and volumes join ours."""
    joined = {key: ours[key] + theirs.get(key, []) for key in ("containers", "volumes")}
    return {**ours, **theirs, **joined}
