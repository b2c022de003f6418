"""Compiles the engine into the wheel."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# By GOOS and GOARCH. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "linux_x86_64",
    "linux/arm64": "linux_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def platform_tag(go: str) -> str:
    """Names the platform that Go builds for, which need not be that of this Python."""
    target = "/".join(subprocess.check_output([go, "env", "GOOS", "GOARCH"], text=True).split())
    return PLATFORM_TAGS.get(target, target.replace("/", "_"))


class EngineHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        go = shutil.which(os.environ.get("GO", "go"))
        if go is None:
            raise RuntimeError("building acscuc needs Go 1.26 on the PATH; a built wheel needs none")
        self.folder = Path(tempfile.mkdtemp(prefix="acscuc-wheel-"))
        build = [go, "build", "-trimpath", "-o", f"{self.folder}{os.sep}", "./cmd/acscuc"]
        subprocess.run(build, cwd=self.root, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        if bash := shutil.which("bash"):
            licences = subprocess.check_output([bash, "scripts/licences.sh"], cwd=self.root)
            (self.folder / "licences.txt").write_bytes(licences)
        for file in self.folder.iterdir():
            build_data["force_include"][str(file)] = f"acscuc/engine/{file.name}"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + platform_tag(go)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.folder)
