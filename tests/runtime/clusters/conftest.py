import pytest

from tests.runtime.clusters.fake_kubernetes import Kubernetes, serving
from tests.runtime.clusters.pods import Node


@pytest.fixture
def kubernetes(tmp_path, monkeypatch):
    """A stand-in for Kubernetes, which keeps every client away from the user's own cluster."""
    with Node(tmp_path / "node") as node, serving(api := Kubernetes(node), tmp_path) as kubeconfig:
        monkeypatch.setenv("KUBECONFIG", str(kubeconfig))
        monkeypatch.delenv("KUBERNETES_SERVICE_HOST", raising=False)
        yield api
