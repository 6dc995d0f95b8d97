"""The package as a user gets it: in a new virtual environment, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import venv

import pytest

from monitor.broker.declarations import declared_topics
from tests.support.clients import environment
from tests.support.processes import require
from tests.support.rig import CHECKOUT

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

# Every Python name that a release's docs have offered. None may ever be taken away.
OFFERED = {
    "monitor.client": ["Gate", "Decision", "GateError", "Reconciliation", "Difference"],
    "monitor.service.kafka.connection": ["Connection", "Login"],
}

LOOK_AROUND = """
import json, monitor
from monitor.broker.declarations import declared_topics, topics_folder
from monitor.rules.shipped import shipped_calendar, shipped_names
from monitor.web.app import CONSOLE, OPENAPI

def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())

print(json.dumps({
    "folders": [monitor.__path__[0], *map(str, (topics_folder(), CONSOLE, OPENAPI.parent))],
    "topics": list(declared_topics()),
    "schemas": files(topics_folder()),
    "knows_2027": shipped_calendar().knows("2027-01-01", "2027-12-31"),
    "rulebooks": shipped_names(),
    "console": files(CONSOLE),
    "openapi": json.loads(OPENAPI.read_text()),
}))
"""


def run(*command, cwd):
    variables = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def wheel(folder):
    """From only the files that the image's build copies, which checks that list too."""
    copied = re.findall(
        r"^COPY (?!--from)(.+) \S+$", (CHECKOUT / "deploy/Dockerfile").read_text(), re.MULTILINE
    )
    for name in " ".join(copied).split():
        copy = shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy
        copy(CHECKOUT / name, folder / name)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder.parent, ".", cwd=folder)
    (built,) = folder.parent.glob("pretrade_monitor-*.whl")
    return built


def git_url(folder):
    """Of a new repository with what git would take of the working tree."""
    git = [require("git", "git"), "--git-dir", folder / ".git", "--work-tree", CHECKOUT]
    run(git[0], "init", cwd=folder)
    run(*git, "add", "--all", cwd=CHECKOUT)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    run(*git, *identity, "commit", "--message", "Test", cwd=CHECKOUT)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, git_url])
def installed(request, tmp_path_factory):
    """The folder of a new virtual environment that has the package. What it was made from is gone."""
    folder = tmp_path_factory.mktemp("installed")
    source, home = folder / "source", folder / "environment"
    source.mkdir()
    venv.create(home, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python"]
    run(*pip, "install", "--no-compile", request.param(source), cwd=folder)
    shutil.rmtree(source)
    yield home
    shutil.rmtree(home)


def test_an_installed_package_plays_the_demo_and_makes_the_topics(installed, broker, prefix, tmp_path):
    monitor = installed / "bin/monitor"

    demo = run(monitor, "demo", cwd=tmp_path)
    topics = run(monitor, "topics", "apply", "--broker", broker, "--prefix", prefix, cwd=tmp_path)

    assert "block" in demo.lower()
    assert topics.count("created") == len(declared_topics())
    (packages,) = installed.glob("lib/*/site-packages")
    assert (packages / "monitor/topics/asyncapi.yaml").is_file()
    assert not (packages / "topics").exists()


def test_every_name_that_the_docs_have_offered_imports(installed, tmp_path):
    for module, names in OFFERED.items():
        script = f"import {module} as module; from {module} import {', '.join(names)}; print(module.__file__)"
        assert run(installed / "bin/python", "-c", script, cwd=tmp_path).startswith(str(installed))


def test_the_docs_offer_no_module_that_is_not_checked_here():
    text = "".join(
        page.read_text(encoding="utf-8") for page in CHECKOUT.glob("docs/*.md") if page.stem != "internals"
    )
    assert set(re.findall(r"from `?(monitor\.[\w.]*\w)", text)) == set(OFFERED)


def test_an_installed_package_has_its_own_topics_calendar_rulebooks_and_console(installed, tmp_path):
    found = json.loads(run(installed / "bin/python", "-c", LOOK_AROUND, cwd=tmp_path))
    at_home = json.loads(run(sys.executable, "-c", LOOK_AROUND, cwd=CHECKOUT))

    assert [folder for folder in found.pop("folders") if not folder.startswith(str(installed))] == []
    assert found == {name: at_home[name] for name in found}
    assert found["knows_2027"]
    assert "index.html" in found["console"]
