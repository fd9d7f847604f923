"""The operator backend, against the operator's own schema and a stand-in for Kubernetes."""

from importlib.metadata import distribution

import jsonschema
import kubernetes_validate
import pytest
from ruamel.yaml import YAML

from lassodist.errors import InputError, RunError
from tests.runtime.clusters.helpers import (
    SIMULATION,
    assert_same_as_local,
    backend,
    finish,
    submit,
    tend_until,
    until,
    write_json,
)

PROFILE = {"kind": "kubernetes", "image": "lassodist:1", "pods": 3, "cores": 1, "memory": "2Gi"}
CRD = "dask_kubernetes/operator/deployment/helm/dask-kubernetes-operator/crds/daskcluster.yaml"
UNSCHEDULABLE = {"conditions": [{"type": "PodScheduled", "status": "False", "message": "No cpu"}]}


def waiting(reason, message):
    return {"containerStatuses": [{"state": {"waiting": {"reason": reason, "message": message}}}]}


def manifest(**changes):
    return YAML(typ="safe").load(backend(**PROFILE | changes).describe())


def validate(resource):
    kubernetes_validate.validate(resource, kubernetes_validate.latest_version(), strict=True)


@pytest.mark.slow  # the CRD is long
def test_the_dask_cluster_fits_the_operators_schema():
    crd = YAML(typ="safe").load(distribution("dask-kubernetes").locate_file(CRD).read_text())
    schema, cluster = crd["spec"]["versions"][0]["schema"]["openAPIV3Schema"], manifest()
    jsonschema.validate(cluster, schema)
    cluster["spec"]["worker"]["replicas"] = "3"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(cluster, schema)


def test_its_pods_and_service_are_valid_and_take_the_users_fields():
    extra = {"nodeSelector": {"pool": "compute"}, "volumes": [{"name": "more", "emptyDir": {}}]}
    scheduler, worker = map(manifest(cores=4, pod_spec=extra)["spec"].get, ("scheduler", "worker"))
    named = {"apiVersion": "v1", "metadata": {"name": "a"}}
    validate(named | {"kind": "Service", "spec": scheduler["service"]})
    for pod in (scheduler["spec"], worker["spec"]):
        validate(named | {"kind": "Pod", "spec": pod})
        assert pod["nodeSelector"] == {"pool": "compute"}
        assert [volume["name"] for volume in pod["volumes"]] == ["keys", "tmp", "more"]
    limits = worker["spec"]["containers"][0]["resources"]["limits"]
    assert limits == {"cpu": "4", "memory": str(2**31)}


def test_a_cluster_without_the_operator_is_reported(kubernetes):
    kubernetes.has_operator = False
    with pytest.raises(RunError, match="operator installed"), backend(**PROFILE).start(1, print):
        pass


@pytest.mark.parametrize("text", ["clusters: [", "just: text", "- 1"])
def test_a_broken_kubeconfig_is_refused(kubernetes, tmp_path, text):
    (tmp_path / "kubeconfig").write_text(text)
    with pytest.raises(InputError, match="KUBECONFIG"), backend(**PROFILE).start(1, print):
        pass


def test_a_bad_image_ends_the_run_and_leaves_nothing(kubernetes):
    kubernetes.statuses = {"scheduler": waiting("ImagePullBackOff", "no lassodist:1"), "worker": {}}
    with pytest.raises(RunError, match="no lassodist:1"), backend(**PROFILE).start(2, print):
        pass
    assert kubernetes.deleted
    assert kubernetes.cluster["spec"]["worker"]["replicas"] == 2
    validate(kubernetes.secret)
    assert kubernetes.secret["metadata"]["ownerReferences"][0]["uid"] == "1234"


@pytest.mark.slow
def test_pods_that_wait_are_shown_and_pods_that_crash_end_the_run(kubernetes):
    kubernetes.statuses = {"worker": UNSCHEDULABLE}
    with backend(**PROFILE).start(1, print) as pool:
        tend_until(pool, lambda: "No cpu" in pool.waiting())
        kubernetes.statuses = {"worker": waiting("CrashLoopBackOff", "back-off 10s")}
        with pytest.raises(RunError, match="CrashLoopBackOff"):
            tend_until(pool, pool.workers)


@pytest.mark.slow
def test_the_pods_own_commands_compute_a_cube(kubernetes, tmp_path):
    spec = write_json(tmp_path / "sim.yaml", SIMULATION | {"cluster": PROFILE})
    with submit(spec, tmp_path / "pods.zarr", "--workers=1") as launcher:
        said = finish(launcher)
    assert kubernetes.deleted
    assert_same_as_local(spec, tmp_path / "pods.zarr")
    key = kubernetes.secret["stringData"]["keys.pem"].splitlines()[-2]
    stored = b"".join(
        path.read_bytes() for path in tmp_path.glob("pods.zarr/**/*") if path.is_file()
    )
    assert key.encode() not in stored + said.encode()


@pytest.mark.slow
def test_a_killed_launchers_cluster_is_deleted(kubernetes, tmp_path):
    kubernetes.statuses = {"scheduler": UNSCHEDULABLE, "worker": UNSCHEDULABLE}
    spec = write_json(tmp_path / "sim.yaml", SIMULATION | {"cluster": PROFILE})
    with submit(spec, tmp_path / "pods.zarr") as launcher:
        until(lambda: kubernetes.secret)
        launcher.kill()
        until(lambda: kubernetes.deleted)
