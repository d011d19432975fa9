"""What the tests share: the checkout, and the command to compare with."""

import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    """Runs the `bigjump` command, and gives its JSON or, if it fails, its message."""
    build = ["cargo", "build", "--quiet", "--workspace", "--bins", "--message-format", "json"]
    lines = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    built = (json.loads(line).get("executable") for line in lines)
    binary = next(path for path in built if path and Path(path).stem == "bigjump")

    def run(name, *words, **flags):
        words += tuple(word for key, value in flags.items() for word in (f"--{key.replace('_', '-')}", value))
        done = subprocess.run([binary, name, *map(str, words), "--format", "json"], capture_output=True, text=True)
        return done.stderr.strip() if done.returncode else json.loads(done.stdout)

    return run
