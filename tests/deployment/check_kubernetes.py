"""`make test-kubernetes`: a real API server and controllers take the manifests. No node runs the pods."""

import base64
import json
import secrets
from contextlib import closing

import pytest

from tests.support.data import ROOT
from tests.support.processes import Shell, eventually
from tests.support.servers import system_program

from .manual import block_with
from .namespaces import Namespace

SETTINGS = {
    "SWAPYARD_DB": "postgresql://a:b@db/c",
    "SWAPYARD_BROKER": "redis://broker",
    "SWAPYARD_TOKEN": "t",
}
API_SERVER = """--etcd-servers=http://127.0.0.1:2379 --bind-address=127.0.0.1 --advertise-address=10.0.0.1
    --cert-dir=. --token-auth-file=tokens --service-cluster-ip-range=10.1.0.0/24 --service-account-issuer=test
    --service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key"""
CONTROLLERS = """--kubeconfig=kubeconfig --leader-elect=false --secure-port=0
    --controllers=deployment,replicaset,serviceaccount"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A control plane on which the manual's lines have been run."""
    folder, token = tmp_path_factory.mktemp("kubernetes"), secrets.token_hex(16)
    etcd, server, controllers, _ = map(
        system_program, ["etcd", "kube-apiserver", "kube-controller-manager", "kubectl"]
    )
    (folder / "tokens").write_text(f"{token},admin,admin,system:masters\n")
    (folder / "swapyard").symlink_to(ROOT)
    (overlay := folder / "overlay").mkdir()
    (overlay / "kustomization.yaml").write_text(block_with("secretGenerator"))
    (overlay / "secret.env").write_text("".join(f"{name}={value}\n" for name, value in SETTINGS.items()))
    with closing(Shell(folder, KUBECONFIG=str(folder / "kubeconfig"), HOME=str(folder))) as shell:
        host = Namespace(shell)
        host.sh(f"""openssl genrsa -out accounts.key 2048
            kubectl config set-cluster test --server=https://127.0.0.1:6443
            kubectl config set-cluster test --certificate-authority=apiserver.crt
            kubectl config set-credentials admin --token={token}
            kubectl config set-context test --cluster=test --user=admin
            kubectl config use-context test""")
        host.start(etcd, "--data-dir=etcd", "--unsafe-no-fsync")
        host.start(server, *API_SERVER.split())
        eventually(lambda: host.start("kubectl", "get", "--raw=/readyz").wait() == 0, "the API server")
        create, rest = block_with("kubectl apply").split("\n", 1)
        host.sh(f"{create}\nkubectl label namespace swapyard pod-security.kubernetes.io/enforce=restricted")
        host.sh(f"cd overlay\n{rest}")
        host.start(controllers, *CONTROLLERS.split())
        yield host


def listed(host, kind):
    return json.loads(host.sh(f"kubectl -n swapyard get {kind} -o json"))["items"]


def test_the_controllers_make_every_pod_under_the_restricted_standard(host):
    eventually(lambda: len(listed(host, "pods")) == 6, "a scheduler, four workers and a dashboard")
    (secret,) = listed(host, "secrets")
    assert {name: base64.b64decode(value).decode() for name, value in secret["data"].items()} == SETTINGS
    for pod in listed(host, "pods"):
        (container,) = pod["spec"]["containers"]
        assert container["image"] == "registry.example.com/swapyard:1"
        assert container["envFrom"] == [{"secretRef": {"name": secret["metadata"]["name"]}}]
        assert {"readinessProbe", "livenessProbe"} <= set(container)
    (service,) = listed(host, "services")
    selector = ",".join(map("=".join, service["spec"]["selector"].items()))
    (served,) = listed(host, f"pods -l {selector}")
    assert served["metadata"]["name"].startswith("swapyard-dashboard")


def test_the_autoscaler_knows_a_workers_slots_and_its_choice_survives_another_apply(host):
    host.sh("kubectl apply -k overlay")
    (autoscaler,) = (each["spec"] for each in listed(host, "hpa"))
    target = autoscaler["scaleTargetRef"]["name"]
    (workers,) = (
        each["spec"] for each in listed(host, f"deployments --field-selector metadata.name={target}")
    )
    cores = workers["template"]["spec"]["containers"][0]["resources"]["limits"]["cpu"]
    assert (autoscaler["metrics"][0]["external"]["target"]["averageValue"], workers["replicas"]) == (cores, 4)


def test_the_base_is_accepted_alone_but_not_with_a_misspelt_field(host):
    apply = "kubectl kustomize swapyard/deploy/kubernetes | sed '{}' | kubectl apply --dry-run=server -f -"
    host.sh(apply.format(""))
    misspelt = host.start("sh", "-c", apply.format("s/livenessProbe/livenesProbe/"))
    assert misspelt.wait() == 1 and "unknown field" in misspelt.log
