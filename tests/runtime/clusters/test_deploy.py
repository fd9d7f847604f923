"""The Dockerfile and the operator-free manifests."""

import base64
import shutil
import subprocess

import kubernetes_validate
import pytest
from ruamel.yaml import YAML

import lassodist
from lassodist.seam import State
from tests.runtime.clusters.helpers import (
    DEPLOY,
    assert_same_as_local,
    await_mid_run,
    count,
    environment,
    finish,
    slow_simulation,
)


@pytest.fixture
def manifests(tmp_path, kubernetes):
    """A copy of the manifests, prepared as the manual says."""
    if not (shutil.which("kubectl") and shutil.which("openssl")):
        pytest.skip("needs kubectl and openssl")
    folder = shutil.copytree(DEPLOY / "kubernetes", tmp_path / "manifests")
    subprocess.run(["sh", folder / "make-keys.sh"], check=True, capture_output=True)
    (folder / "s3" / "s3.env").write_text("AWS_ACCESS_KEY_ID=none\n")
    return folder


def build(folder):
    text = subprocess.check_output(["kubectl", "kustomize", folder], text=True)
    return list(YAML(typ="safe").load_all(text))


def pods_in(resources):
    templates = (
        each["spec"]["template"] for each in resources if "template" in each.get("spec", ())
    )
    return {each["spec"]["containers"][0]["name"]: each["spec"] for each in templates}


def start_cluster(node, resources, **variables):
    """Start the scheduler and a worker; returns what starts a launcher."""
    for each in resources:
        files = each.get("data", {})
        if each["kind"] == "Secret":
            files = {name: base64.b64decode(text).decode() for name, text in files.items()}
        node.contents.setdefault(each["metadata"]["name"], files)
    pods = pods_in(resources)
    node.run(pods["scheduler"], stderr=subprocess.DEVNULL)
    node.run(pods["worker"], variables, stderr=subprocess.DEVNULL)
    return lambda: node.run(pods["launcher"], stderr=subprocess.PIPE)


def test_the_dockerfile_passes_hadolint():
    done = subprocess.run(
        ["hadolint", DEPLOY / "Dockerfile"], env=environment(), capture_output=True
    )
    assert (done.returncode, done.stdout) == (0, b"")


@pytest.mark.parametrize("variant", ["base", "s3"])
def test_the_manifests_are_valid_and_confined(manifests, variant):
    resources = build(manifests / variant)
    for resource in resources:
        kubernetes_validate.validate(resource, kubernetes_validate.latest_version(), strict=True)
    kinds = {resource["kind"] for resource in resources}
    assert "NetworkPolicy" in kinds
    assert ("PersistentVolumeClaim" in kinds) == (variant == "base")
    assert pods_in(resources).keys() == {"scheduler", "worker", "launcher"}
    for pod in pods_in(resources).values():
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["containers"][0]["resources"]["limits"].keys() == {"cpu", "memory"}
        assert pod["containers"][0]["image"].endswith(f":{lassodist.__version__}")
    assert (manifests / "base" / "keys.pem").stat().st_mode & 0o077 == 0


@pytest.mark.slow
def test_the_manifests_own_commands_finish_the_shipped_study(manifests, kubernetes):
    finish(start_cluster(kubernetes.node, build(manifests / "base"))())
    assert_same_as_local(manifests / "base/study.yaml", kubernetes.node.root / "results/study.zarr")


@pytest.mark.slow
def test_a_restarted_launcher_resumes(manifests, kubernetes):
    base, store = manifests / "base", kubernetes.node.root / "results/study.zarr"
    spec = slow_simulation(base).replace(base / "study.yaml")
    listing = (base / "kustomization.yaml").read_text()
    (base / "kustomization.yaml").write_text(
        listing.replace("- study.yaml", "- slow.py\n      - study.yaml")
    )
    start_launcher = start_cluster(kubernetes.node, build(base), PAUSE="0.2")
    first = start_launcher()
    await_mid_run(store)
    first.kill()
    first.wait()
    assert count(store, State.PENDING)
    finish(start_launcher())
    assert_same_as_local(spec, store)
