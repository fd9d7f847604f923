"""A cluster that someone else runs. It is left as it was found."""

import json
import ssl
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from distributed import Client, Future
from distributed.security import Security

from lassodist.errors import InputError, RunError
from lassodist.inputs.cluster import Certificates, ExistingCluster, is_address
from lassodist.runtime.clusters.pool import Pool
from lassodist.runtime.clusters.roster import PROBE, fault_of
from lassodist.runtime.clusters.settings import quiet_dask
from lassodist.seam import Notify

_FILE_PATIENCE = 30.0  # a scheduler started beside the launcher has yet to write its file


class Borrowed:
    """The cluster behind a client that the caller made, and goes on using."""

    worker_memory = None
    compiles_here = False

    def __init__(self, client: Client) -> None:
        if not isinstance(client, Client):
            raise InputError(f"client must be a distributed.Client, not {type(client).__name__}.")
        if client.asynchronous or client.status != "running":
            raise InputError("client must be connected, and not asynchronous.")
        self._client = client

    def describe(self) -> str:
        return f"The existing cluster at {self._client.scheduler.address}."

    def start(self, batches: int, notify: Notify) -> Pool:
        vet_scheduler(self._client)
        return _GuestPool(self._client, notify)


class Existing:
    """The cluster at an address, or in a scheduler file."""

    worker_memory = None
    compiles_here = False

    def __init__(self, spec: ExistingCluster) -> None:
        self._spec = spec
        self._security = _security(spec.tls)
        if spec.address:
            self._with_protocol(spec.address)

    def describe(self) -> str:
        return f"The existing cluster at {self._spec.address or self._spec.scheduler_file}."

    @contextmanager
    def start(self, batches: int, notify: Notify) -> Iterator[Pool]:
        file = self._spec.scheduler_file
        address = self._with_protocol(_await_file(file, notify) if file else self._spec.address)
        notify(f"Connecting to {address}")
        with (
            quiet_dask(),
            closing(connect(address, self._security)) as client,
            Borrowed(client).start(batches, notify) as pool,
        ):
            yield pool

    def _with_protocol(self, address: str | None) -> str:
        assert address is not None
        if "://" not in address:
            return f"{'tls' if self._security.require_encryption else 'tcp'}://{address}"
        if address.startswith("tcp") and self._security.require_encryption:
            raise InputError(f"Certificates were given, but {address} is not a tls:// address.")
        if (
            address.startswith("tls")
            and not self._security.get_tls_config_for_role("client")["cert"]
        ):
            raise InputError(
                f"{address} needs certificates. Give them in a profile: {{kind: existing, "
                f"address: {address}, tls: {{ca: ca.pem, cert: me.pem, key: me.key}}}}"
            )
        return address


def connect(address: str, security: Security) -> Client:
    try:
        return Client(address, security=security, set_as_default=False)
    except (OSError, ImportError) as error:
        raise RunError(
            f"Cannot connect to the scheduler at {address}: {error.__cause__ or error}. Check "
            "that it is running and, if it uses TLS, that the certificates are its own."
        ) from None


def _security(certificates: Certificates | None) -> Security:
    if certificates is None:
        return Security()
    for name, path in certificates:
        if path is not None and not path.is_file():
            raise InputError(f"tls.{name}: there is no file {path}.")
    security = Security(
        require_encryption=True,
        tls_ca_file=str(certificates.ca),
        tls_client_cert=str(certificates.cert),
        tls_client_key=str(certificates.key or certificates.cert),
    )
    try:
        # Without a password, OpenSSL would prompt for that of an encrypted key.
        context = ssl.create_default_context(cafile=certificates.ca)
        context.load_cert_chain(certificates.cert, certificates.key, password="")
    except OSError as error:
        raise InputError(
            "tls: ca, cert and key must be readable PEM files, and the key that of the "
            f"certificate, without a passphrase ({error})."
        ) from None
    return security


def _await_file(path: Path, notify: Notify) -> str:
    deadline = time.monotonic() + _FILE_PATIENCE
    if not path.exists():
        notify(f"Waiting for the scheduler file {path}")
    while not (path.is_file() and path.stat().st_size):
        if time.monotonic() > deadline:
            raise InputError(f"There is no scheduler file at {path}.")
        time.sleep(0.1)
    return _address_in(path)


def _address_in(path: Path) -> str:
    try:
        address = json.loads(path.read_bytes())["address"]
        if is_address(address):
            return address
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise InputError(f"{path} is not a Dask scheduler file: it holds no address.")


def vet_scheduler(client: Client) -> None:
    """A Dask scheduler unpickles the tasks that it hands out, so it needs lassodist too."""
    try:
        answer = client.run_on_scheduler(eval, PROBE, {})
    except Exception as error:
        answer = error
    if isinstance(answer, OSError):
        raise RunError("The connection to the cluster's scheduler was lost.")
    if fault := fault_of(answer):
        raise RunError(f"The scheduler at {client.scheduler.address} {fault}.")


class _GuestPool(Pool):
    _bait: Future | None = None

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        self._bait = None

    def _supply(self, batches_left: int) -> None:
        # An adaptive cluster starts no worker until it has a task, and the launcher
        # submits no batch until it has a worker.
        if self._roster.members:
            self._bait = None
        elif self._bait is None:
            self._bait = self.client.submit(int, pure=False)
