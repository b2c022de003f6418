"""Compiles the engine into the wheel."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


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
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.folder)
