"""The package as a user gets it: in a new virtual environment, away from the checkout."""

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


@pytest.mark.timeout(900)
@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_package_plays_the_demo_and_makes_the_topics(package, broker, prefix, tmp_path):
    source, home = tmp_path / "source", tmp_path / "environment"
    source.mkdir()
    venv.create(home, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python"]
    run(*pip, "install", "--no-compile", package(source), cwd=tmp_path)
    shutil.rmtree(source)

    demo = run(home / "bin/monitor", "demo", cwd=tmp_path)
    topics = run(
        home / "bin/monitor", "topics", "apply", "--broker", broker, "--prefix", prefix, cwd=tmp_path
    )

    assert "block" in demo.lower()
    assert topics.count("created") == len(declared_topics())
    (packages,) = home.glob("lib/*/site-packages")
    assert (packages / "monitor/topics/asyncapi.yaml").is_file()
    assert not (packages / "topics").exists()
    shutil.rmtree(home)
