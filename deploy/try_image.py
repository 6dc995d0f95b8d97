"""make image-test: builds deploy/Dockerfile, and has the image answer an order. It needs only Python."""

import argparse
import json
import os
import re
import secrets
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parent.parent
DOCKERFILE = CHECKOUT / "deploy/Dockerfile"
IMAGE = f"localhost/pretrade-monitor-test:{os.getpid()}"
STAND_IN = f"localhost/pretrade-monitor-stand-in:{os.getpid()}"
STAND_IN_SUITE = "bookworm"  # Its Python is 3.11.
STAND_IN_PACKAGES = "ca-certificates,python-is-python3,python3-venv,libpython3-dev"
WAIT_SECONDS = 120

# What serving over HTTP does not load: the Kafka worker, and the compiled codecs of its records.
KAFKA_CHECK = """
import monitor.service.kafka.backend
from aiokafka import codec
lacking = [name for name in ("gzip", "snappy", "lz4", "zstd") if not getattr(codec, "has_" + name)()]
raise SystemExit(f"the image cannot read {lacking}" if lacking else 0)
"""


class Failed(Exception):
    pass


def say(text: str) -> None:
    print(f"image-test: {text}", flush=True)


def run(*command: str | Path) -> None:
    if status := subprocess.run(command, cwd=CHECKOUT).returncode:
        raise Failed(f"`{command[0]} {command[1]}` ended with status {status}")


def read(*command: str) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        raise Failed(f"`{command[0]} {command[1]}` ended with status {done.returncode}")
    return done.stdout.strip()


def succeeds(*command: str) -> bool:
    return not subprocess.run(command, capture_output=True).returncode


class Docker:
    name = "docker"
    listens_on = "0.0.0.0"  # Inside its own network. The port is published on loopback.

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup

    def make_base(self, root: Path, variables: Mapping[str, str]) -> None:
        packed = root.with_suffix(".tar")
        run("tar", "--create", "--file", packed, "--directory", root, ".")
        changes = [f"--change=ENV {name}={value}" for name, value in variables.items()]
        run("docker", "import", *changes, packed, STAND_IN)

    def build(self, base: str) -> None:
        run("docker", "build", f"--build-arg=BASE={base}", "--file", DOCKERFILE, "--tag", IMAGE, ".")

    def command(self, words: Sequence[str], variables: Sequence[str] = (), port: int = 0) -> list[str]:
        """Runs `words`, or else the image's own command, as confined as the manifests run it."""
        name = f"pretrade-monitor-test-{secrets.token_hex(4)}"
        self._cleanup.callback(succeeds, "docker", "rm", "--force", name)
        return [
            *("docker", "run", "--name", name, "--read-only", "--tmpfs=/tmp:mode=1777", "--cap-drop=ALL"),
            *(f"--env={variable}" for variable in variables),
            *([f"--publish=127.0.0.1:{port}:{port}"] if port else []),
            *([f"--entrypoint={words[0]}", IMAGE, *words[1:]] if words else [IMAGE]),
        ]

    def terminate(self, process: "subprocess.Popen[bytes]") -> None:
        process.terminate()  # `docker run` passes it on.


class Buildah:
    """In a chroot, which needs no daemon and no container runtime, and shares this machine's network."""

    name = "buildah"
    listens_on = "127.0.0.1"

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup

    def _container(self, image: str) -> str:
        name = read("buildah", "from", "--pull-never", image)
        self._cleanup.callback(succeeds, "buildah", "rm", name)
        return name

    def make_base(self, root: Path, variables: Mapping[str, str]) -> None:
        container = self._container("scratch")
        run("buildah", "add", "--quiet", container, root, "/")
        run("buildah", "config", *(f"--env={name}={value}" for name, value in variables.items()), container)
        run("buildah", "commit", "--quiet", "--rm", container, STAND_IN)

    def build(self, base: str) -> None:
        run(
            *("buildah", "bud", "--isolation=chroot", f"--build-arg=BASE={base}"),
            *(f"--ignorefile={DOCKERFILE}.dockerignore", "--file", DOCKERFILE, "--tag", IMAGE, "."),
        )

    def command(self, words: Sequence[str], variables: Sequence[str] = (), port: int = 0) -> list[str]:
        # `buildah run` takes the image's user, folder and variables, but not its command.
        config = json.loads(read("buildah", "inspect", "--type=image", IMAGE))["OCIv1"]["config"]
        after_its_pid = ["sh", "-c", 'echo $$ && exec "$@" >&2', "sh", *config["Entrypoint"], *config["Cmd"]]
        return [
            *("buildah", "run", "--isolation=chroot", *(f"--env={variable}" for variable in variables)),
            *(self._container(IMAGE), "--", *(words or after_its_pid)),
        ]

    def terminate(self, process: "subprocess.Popen[bytes]") -> None:
        """`buildah run` would turn the signal into SIGKILL. A chroot shares this machine's process ids."""
        if process.stdout and (pid := process.stdout.readline()):
            os.kill(int(pid), signal.SIGTERM)


Engine = Docker | Buildah


def choose_engine(wanted: str | None) -> type[Engine]:
    if wanted != "buildah" and shutil.which("docker") and succeeds("docker", "info"):
        return Docker
    if wanted != "docker" and shutil.which("buildah"):
        return Buildah
    needs = {"docker": "a running Docker engine", "buildah": "buildah (Debian package: buildah)"}
    raise Failed(f"it needs {needs[wanted] if wanted else ', or '.join(needs.values())}")


def make_stand_in(engine: Engine, cleanup: ExitStack) -> None:
    """Debian with its own Python, for a machine that reaches packages and no registry of images."""
    if not shutil.which("debootstrap") or os.geteuid():
        raise Failed("a stand-in base needs debootstrap (Debian package: debootstrap), and root")
    cleanup.callback(succeeds, engine.name, "rmi", STAND_IN)
    # Not in /tmp, which may forbid the device files and programs of a root file system.
    with TemporaryDirectory(prefix="pretrade-monitor-", dir="/var/tmp") as folder:
        root = Path(folder, "root")
        run("debootstrap", "--variant=minbase", f"--include={STAND_IN_PACKAGES}", STAND_IN_SUITE, root)
        variables = {"PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"}
        # Such a machine often gets its packages through a proxy, whose authority only it trusts.
        if authorities := os.environ.get("PIP_CERT") or ssl.get_default_verify_paths().cafile:
            shutil.copy(authorities, root / "etc/ssl/builder.pem")
            variables["PIP_CERT"] = "/etc/ssl/builder.pem"
        engine.make_base(root, variables)


def call(url: str, token: str = "", body: bytes | None = None) -> bytes:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    request = urllib.request.Request(url, body, {"Authorization": f"Bearer {token}"} if token else {})
    try:
        with direct.open(request, timeout=WAIT_SECONDS) as response:
            return bytes(response.read())
    except OSError as error:
        raise Failed(f"{url}: {error}") from None


@contextmanager
def serving(engine: Engine, token: str) -> Iterator[str]:
    """Yields the address of the image's own command, and then sees it stop cleanly."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    variables = [f"MONITOR_LISTEN={engine.listens_on}:{port}", f"MONITOR_ADMIN_TOKEN={token}"]
    command = engine.command((), [*variables, "MONITOR_CLOCK=off"], port)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        try:
            url = f"http://127.0.0.1:{port}"
            wait_until_ready(url, process)
            yield url
        finally:
            if process.poll() is None:
                engine.terminate(process)
            with suppress(subprocess.TimeoutExpired):
                process.wait(WAIT_SECONDS)
            process.kill()
    if process.returncode:
        raise Failed(f"after SIGTERM the service ended with status {process.returncode}")


def wait_until_ready(url: str, process: "subprocess.Popen[bytes]") -> None:
    deadline = time.monotonic() + WAIT_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(Failed):
            call(f"{url}/readyz")
            return
        time.sleep(0.2)
    raise Failed("the service in the image never became ready; its log is above")


def ask_for_orders(url: str, token: str) -> None:
    """The first order of docs/http.md, which is over a limit, and then one that is within it."""
    manual = (CHECKOUT / "docs/http.md").read_text(encoding="utf-8")
    events = re.split(r"(?m)^END$", manual.split("<<'END'\n")[1])[0].splitlines()
    events.append(json.dumps({**json.loads(events[-1]), "id": "o-2", "quantity": 900_000}))
    outputs = json.loads(call(f"{url}/v1/events", token, "\n".join(events).encode()))["outputs"]
    verdicts = [output["verdict"] for output in outputs if output["type"] == "decision"]
    if verdicts != ["block", "pass"]:
        raise Failed(f"expected a block and then a pass, and got {outputs}")
    say("an order for 11% of NAV was blocked, and one for 9% passed")
    for path, sign in (("/", b"<html"), ("/openapi.json", b"/v1/events"), ("/metrics", b"pretrade_ready 1")):
        if sign not in call(url + path, token):
            raise Failed(f"{path} lacks {sign.decode()}")


def try_image(args: argparse.Namespace, cleanup: ExitStack) -> str:
    engine = choose_engine(args.engine)(cleanup)
    [base] = re.findall(r"(?m)^ARG BASE=(\S+)$", DOCKERFILE.read_text(encoding="utf-8"))
    built_on = f"the real base, {base}"
    if args.stand_in or subprocess.run([engine.name, "pull", base]).returncode:
        built_on = f"a STAND-IN base (Debian {STAND_IN_SUITE} from debootstrap), not on {base}"
        say(f"building on {built_on}")
        make_stand_in(engine, cleanup)
        base = STAND_IN
    cleanup.callback(succeeds, engine.name, "rmi", IMAGE)
    engine.build(base)
    if read(*engine.command(["id", "-u"])) == "0":
        raise Failed("the image runs as root")
    run(*engine.command(["test", "-O", "/var/lib/monitor"]))  # Or a volume there could not be written.
    token = secrets.token_urlsafe()
    with serving(engine, token) as url:
        ask_for_orders(url, token)
    run(*engine.command(["python", "-c", KAFKA_CHECK]))
    return f"built with {engine.name} on {built_on}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", choices=("docker", "buildah"), help="else Docker if it runs, or buildah")
    parser.add_argument("--stand-in", action="store_true", help="do not try to pull the real base")
    try:
        with ExitStack() as cleanup:
            say(f"PASSED: {try_image(parser.parse_args(), cleanup)}")
    except Failed as error:
        say(f"FAILED: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
