"""Runs the containers of Kubernetes pod specs as local processes.

A container keeps its own command, environment and mounted files. What changes is only what a
node would provide: mount points become folders, and addresses and ports move to loopback.
"""

import re
from contextlib import ExitStack

from tests.runtime.clusters.helpers import environment, free_port, running


class Node(ExitStack):
    def __init__(self, root):
        super().__init__()
        self.root = root
        self.contents = {}  # of each ConfigMap and Secret, by name
        self.ports = {port: free_port() for port in ("8786", "8788", "8789")}

    def run(self, pod_spec, variables=None, **options):
        (container,) = pod_spec["containers"]
        volumes = {volume["name"]: volume for volume in pod_spec["volumes"]}
        mounts = {each["mountPath"]: volumes[each["name"]] for each in container["volumeMounts"]}
        for path, volume in mounts.items():
            self._mount(path, volume, mounts)
        own = {key: self._local(text, mounts) for key, text in self._variables(container).items()}
        command = [
            re.sub(r"\$\((\w+)\)", lambda match: own[match[1]], self._local(word, mounts))
            for word in container["command"] + container.get("args", [])
        ]
        own.pop("HOME", None)  # or every test would compile the kernel afresh
        env = environment(**own | (variables or {}))
        return self.enter_context(running(command, env=env, cwd=self.root / "tmp", **options))

    def _variables(self, container):
        variables = {}
        for source in container.get("envFrom", []):
            (reference,) = source.values()
            variables |= self.contents[reference["name"]]
        for each in container.get("env", []):
            fields = {"status.podIP": "127.0.0.1"}
            from_field = "valueFrom" in each and fields[each["valueFrom"]["fieldRef"]["fieldPath"]]
            variables[each["name"]] = from_field or each["value"]
        return variables

    def _mount(self, path, volume, mounts):
        folder = self.root / path.lstrip("/")
        folder.mkdir(parents=True, exist_ok=True)
        name = volume.get("secret", {}).get("secretName") or volume.get("configMap", {}).get("name")
        for file, text in self.contents[name].items() if name else ():
            if not (folder / file).exists():
                (folder / file).write_text(text if ".pem" in file else self._local(text, mounts))

    def _local(self, text, mounts):
        text = re.sub(r"(?<=://)[\w-]+-scheduler[\w.-]*|0\.0\.0\.0", "127.0.0.1", text)
        text = re.sub(r"\b878[689]\b", lambda match: str(self.ports[match[0]]), text)
        mount_points = rf"(?<![\w/])({'|'.join(mounts)})\b"
        return re.sub(mount_points, lambda match: f"{self.root}{match[0]}", text)
