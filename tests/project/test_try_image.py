"""What `make image-test` chooses and says. Scripts stand in for the engines, so nothing is built here."""

import subprocess
import sys

import pytest

from tests.project.test_deploy import DEPLOY


@pytest.mark.parametrize(
    ("programs", "flags", "words"),
    [
        ({}, [], "it needs a running Docker engine, or buildah"),
        ({"docker": "exit 1", "buildah": "exit 0"}, ["--engine=docker"], "it needs a running Docker engine"),
        ({"docker": '[ "$1" != build ]', "buildah": "exit 0"}, [], "`docker build` ended with status 1"),
        ({"docker": "exit 1", "buildah": '[ "$1" != bud ]'}, [], "`buildah bud` ended with status 1"),
        ({"buildah": '[ "$1" != pull ]'}, [], "building on a STAND-IN base"),
        ({"buildah": "exit 0"}, ["--stand-in"], "a stand-in base needs debootstrap"),
    ],
)
def test_it_takes_the_engine_that_works_and_fails_naming_what_is_missing(tmp_path, programs, flags, words):
    for name, script in programs.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    command = [sys.executable, DEPLOY / "try_image.py", *flags]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)

    assert (done.returncode, done.stderr) == (1, "")
    assert words in done.stdout and "FAILED" in done.stdout.splitlines()[-1]
