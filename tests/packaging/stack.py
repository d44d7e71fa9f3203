"""Drives one compose project, under a name and on ports of its own."""

import asyncio
import json
import os
import secrets
import shutil
import subprocess
import time
from contextlib import suppress

import aiomqtt

from broker.launch import free_port
from tests.packaging.programs import output_of

HOSTS = ("sensors-1", "sensors-2", "vehicles", "base")
SERVICES = ("broker", "physics", *HOSTS, "dashboard")


def compose_command():
    """`docker compose`, or else `docker-compose`; None without either, or without a daemon."""
    if shutil.which("docker") is None or subprocess.run(["docker", "info"], capture_output=True).returncode:
        return None
    if subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0:
        return ["docker", "compose"]
    return ["docker-compose"] if shutil.which("docker-compose") else None


def wait_for(condition, what, patience_s=180):
    deadline_s = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline_s, f"waited {patience_s} s for {what}"
        time.sleep(0.5)


class Stack:
    def __init__(self, checkout, image, runs):
        self._checkout, self._command, self.runs = checkout, compose_command(), runs
        self.project = f"wrsntest{secrets.token_hex(4)}"
        self.broker_port, self.dashboard_port = free_port(), free_port()
        self.environment = {
            **{key: value for key, value in os.environ.items() if not key.startswith(("WRSN_", "COMPOSE_"))},
            "COMPOSE_PROJECT_NAME": self.project,
            "COMPOSE_HTTP_TIMEOUT": "300",
            "WRSN_IMAGE": image,
            "WRSN_RUNS": str(runs),
            "WRSN_BROKER_PORT": str(self.broker_port),
            "WRSN_DASHBOARD_PORT": str(self.dashboard_port),
        }
        self._ours = ("--filter", f"label=com.docker.compose.project={self.project}")

    def compose(self, *words):
        return output_of(*self._command, *words, cwd=self._checkout, env=self.environment)

    def containers(self):
        """What `docker inspect` says of each service."""
        ids = output_of("docker", "ps", "--all", "--quiet", *self._ours).split()
        found = json.loads(output_of("docker", "inspect", *ids)) if ids else []
        return {each["Config"]["Labels"]["com.docker.compose.service"]: each for each in found}

    def id_of(self, service):
        return self.containers()[service]["Id"]

    def networks(self):
        return output_of("docker", "network", "ls", "--quiet", *self._ours).split()

    def wrsn(self, *words):
        """The JSON of a live command, given in the dashboard's container, which outlives the run."""
        return json.loads(output_of("docker", "exec", self.id_of("dashboard"), "wrsn", *words, "--json"))

    def wait_until_healthy(self):
        def healthy():
            found = self.containers()
            return all(found[service]["State"]["Health"]["Status"] == "healthy" for service in SERVICES)

        wait_for(healthy, "every service to be healthy")

    def wait_until_ended(self, *services):
        """Their exit codes, once Docker has stopped restarting them."""

        def states():
            found = self.containers()
            return [found[service]["State"] for service in services]

        wait_for(lambda: all(state["Status"] == "exited" for state in states()), f"{services} to end")
        return [state["ExitCode"] for state in states()]

    def results(self):
        """The one run folder and its summary, once the run has ended well."""
        assert self.wait_until_ended("physics", *HOSTS) == [0] * 5
        [folder] = self.runs.iterdir()
        return folder, json.loads((folder / "summary.json").read_bytes())

    def client(self, **login):
        return aiomqtt.Client("127.0.0.1", self.broker_port, **login)

    async def status_when(self, condition, patience_s=180):
        """The first status that meets a condition, through the published port, whose broker may be starting."""
        deadline_s = time.monotonic() + patience_s
        status = None
        while time.monotonic() < deadline_s:
            with suppress(aiomqtt.MqttError, TimeoutError):
                async with asyncio.timeout(5), self.client() as client:
                    await client.subscribe("wrsn/main/status")
                    async for message in client.messages:
                        if condition(status := json.loads(message.payload)):
                            return status
            await asyncio.sleep(0.2)
        raise AssertionError(f"the last status in {patience_s} s was {status}")
