"""Real Apache Kafka on loopback, without Docker. `python -m tests.support.kafka` runs one node."""

import argparse
import base64
import fcntl
import os
import re
import secrets
import signal
import subprocess
import sys
import tempfile
import uuid
import zlib
from pathlib import Path

import pytest

from tests.support.processes import free_port, require, wait_until

VERSION = "4.1.1"
CACHE = Path(__file__).parents[2] / ".cache"
USERS = ("admin", "monitor", "oms", "feed", "compliance", "auditor", "operator")

_POM = f"""<project><modelVersion>4.0.0</modelVersion>
<groupId>local</groupId><artifactId>broker</artifactId><version>1</version><dependencies>
<dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId>
<version>{VERSION}</version></dependency>
<dependency><groupId>org.apache.kafka</groupId><artifactId>kafka-tools</artifactId><version>{VERSION}</version>
<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions></dependency>
<dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId>
<version>1.7.36</version></dependency>
</dependencies></project>"""
_COPY_DEPENDENCIES = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
_QUICK_START = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData")


def libraries():
    """The folder of Kafka's jars, which Maven fills on first use."""
    folder = CACHE / f"kafka-{VERSION}-{zlib.crc32(_POM.encode()):08x}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "libs").exists():
            (folder / "pom.xml").write_text(_POM)
            maven = require("mvn", "maven")
            _run([maven, "-q", "-B", _COPY_DEPENDENCIES, "-DoutputDirectory=partial"], cwd=folder)
            (folder / "partial").rename(folder / "libs")
    return folder / "libs"


def _run(command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout + done.stderr


def _java():
    java = require("java", "openjdk-17-jre-headless")
    major = re.search(r'version "(\d+)', _run([java, "-version"]))
    if major and int(major[1]) < 17:
        pytest.skip("MISSING TOOL: Kafka needs Java 17 or later (Debian package: openjdk-17-jre-headless)")
    return java


class Node:
    """One broker, which is also a controller."""

    def __init__(self, node_id, folder, java_command):
        self.id = node_id
        self.folder = folder
        self.port = free_port()
        self.controller_port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.properties = folder / "server.properties"
        self.log = folder / "server.log"
        self.process = None
        self._java_command = java_command
        folder.mkdir(parents=True)

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def start(self, wait=True):
        """Starts the node, or starts it again on its old data and ports."""
        with self.log.open("w") as log:
            command = [*self._java_command, "kafka.Kafka", self.properties]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        if wait:
            self.wait_until_ready()

    def wait_until_ready(self):
        wait_until(self._has_started, f"Kafka to start; see {self.log}", timeout=180)

    def _has_started(self):
        log = self.log.read_text(errors="replace")
        if not self.running:
            raise RuntimeError(f"Kafka exited:\n{log[-4000:]}")
        return "Kafka Server started" in log

    def kill(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)

    def restart(self):
        self.kill()
        self.start()


class Cluster:
    """A context manager. `address` is plaintext, and needs no login even where `secured` is set.

    `secured` adds an authorizer and the listeners in `secure_addresses`, with the accounts in `passwords`.
    Only `admin` may do anything there until ACLs are made. `quick_start=False` is for benchmarks.
    """

    def __init__(self, folder, size=1, *, secured=False, quick_start=True, port=None, settings=None):
        self.folder = Path(folder)
        self._java_command = [_java(), "-Xms128m", "-Xmx768m", "-cp", f"{libraries()}/*"]
        self._java_command += _QUICK_START if quick_start else ()
        self.nodes = [Node(n, self.folder / f"node-{n}", self._java_command) for n in range(1, size + 1)]
        if port is not None:
            self.nodes[0].port, self.nodes[0].address = port, f"127.0.0.1:{port}"
        self.address = ",".join(node.address for node in self.nodes)
        self.passwords = {user: secrets.token_hex(12) for user in USERS} if secured else {}
        protocols = ("SSL", "SASL_SSL", "SASL_PLAINTEXT") if secured else ()
        self.secure_addresses = {protocol: f"127.0.0.1:{free_port()}" for protocol in protocols}
        self.certificate = self.folder / "certificate.pem"
        self.key = self.folder / "key.pem"
        self._settings = settings or {}
        if secured and size > 1:
            raise ValueError("a secured cluster has one node")

    def __enter__(self):
        try:
            self._format()
            for node in self.nodes:
                node.start(wait=False)
            for node in self.nodes:
                node.wait_until_ready()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for node in self.nodes:
            node.kill()

    def node(self, node_id):
        return self.nodes[node_id - 1]

    def tool_command(self, java_class):
        """The command that runs one of Kafka's own tools."""
        return [*self._java_command, java_class]

    def _format(self):
        cluster_id = "A" + base64.urlsafe_b64encode(uuid.uuid4().bytes).decode()[1:22]
        accounts = [
            f"--add-scram=SCRAM-SHA-{bits}=[name={user},password={password}]"
            for user, password in self.passwords.items()
            for bits in (256, 512)
        ]
        for node in self.nodes:
            properties = self._properties(node)
            if self.passwords:
                properties |= self._security(properties)
            properties |= self._settings
            node.properties.write_text("".join(f"{key}={value}\n" for key, value in properties.items()))
            tool = self.tool_command("kafka.tools.StorageTool")
            _run([*tool, "format", "-t", cluster_id, "-c", node.properties, *accounts])

    def _properties(self, node):
        return {
            "node.id": node.id,
            "process.roles": "broker,controller",
            "controller.quorum.voters": ",".join(f"{n.id}@127.0.0.1:{n.controller_port}" for n in self.nodes),
            "controller.listener.names": "CONTROLLER",
            "listeners": f"PLAINTEXT://{node.address},CONTROLLER://127.0.0.1:{node.controller_port}",
            "log.dirs": node.folder / "data",
            "auto.create.topics.enable": "false",
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "offsets.topic.num.partitions": len(self.nodes),
            "offsets.topic.replication.factor": len(self.nodes),
            "transaction.state.log.num.partitions": 1,
            "transaction.state.log.replication.factor": len(self.nodes),
            "transaction.state.log.min.isr": 1,
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 4000 if len(self.nodes) > 1 else 9000,
            "log.cleaner.dedupe.buffer.size": 4 * 1024 * 1024,
            "log.index.size.max.bytes": 1024 * 1024,
            "num.io.threads": 4,
            "num.network.threads": 2,
        }

    def _security(self, properties):
        """One self-signed certificate is the authority, the broker and, for mutual TLS, a client."""
        openssl = [require("openssl", "openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes"]
        subject = ["-subj", "/CN=admin", "-addext", "subjectAltName=IP:127.0.0.1"]
        _run([*openssl, *subject, "-days", "2", "-keyout", self.key, "-out", self.certificate])
        keystore = self.folder / "keystore.pem"
        keystore.write_text(self.key.read_text() + self.certificate.read_text())
        listeners = [f"{protocol}://{address}" for protocol, address in self.secure_addresses.items()]
        users = " ".join(f'user_{user}="{password}"' for user, password in self.passwords.items())
        modules = "org.apache.kafka.common.security"
        logins = {
            "plain": f"{modules}.plain.PlainLoginModule required {users};",
            "scram-sha-256": f"{modules}.scram.ScramLoginModule required;",
            "scram-sha-512": f"{modules}.scram.ScramLoginModule required;",
        }
        return {
            "listeners": ",".join([properties["listeners"], *listeners]),
            "listener.security.protocol.map": ",".join(
                [
                    "CONTROLLER:PLAINTEXT",
                    *(f"{name}:{name}" for name in ("PLAINTEXT", *self.secure_addresses)),
                ]
            ),
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS;User:admin;User:CN=admin",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": keystore,
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self.certificate,
            "listener.name.ssl.ssl.client.auth": "required",
            **{
                f"listener.name.{listener}.{mechanism}.sasl.jaas.config": login
                for listener in ("sasl_ssl", "sasl_plaintext")
                for mechanism, login in logins.items()
            },
        }


def main():
    parser = argparse.ArgumentParser(description="Run a local Apache Kafka. Its data is deleted on exit.")
    parser.add_argument("--port", type=int, help="default: a free one")
    parser.add_argument("--nodes", type=int, choices=(1, 3), default=1)
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"Starting Apache Kafka {VERSION}. The first run fetches it with Maven.", file=sys.stderr)
    try:
        with (
            tempfile.TemporaryDirectory(prefix="kafka-") as folder,
            Cluster(folder, args.nodes, port=args.port, quick_start=False) as cluster,
        ):
            print(f"Kafka is listening on {cluster.address}", flush=True)
            print(f"In another terminal: export MONITOR_BROKER={cluster.address}", file=sys.stderr)
            print("Ctrl-C stops it and deletes its data.", file=sys.stderr)
            os.wait()
            sys.exit("Kafka has exited.")
    except KeyboardInterrupt:
        pass
    except (pytest.skip.Exception, RuntimeError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
