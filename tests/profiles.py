"""The zip, installed into a new QGIS profile outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import shapely

ROOT = Path(__file__).resolve().parents[1]
SCRIPTS = ROOT / "tests" / "in_qgis" / "desktop"
SYSTEM = "/usr/bin:/bin"


class Profile:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "profiles" / "default"
        subprocess.run(
            [sys.executable, ROOT / "scripts" / "package.py", "install", "--dist", folder, "--profile", self.path],
            check=True,
        )
        (self.path / "QGIS").mkdir()
        for settings in ("QGIS3.ini", "QGIS4.ini"):
            (self.path / "QGIS" / settings).write_text("[PythonPlugins]\nparkride=true\nprocessing=true\n")
        keep = {name: value for name, value in os.environ.items() if name.startswith(("PIP_", "OPENBLAS", "LANG"))}
        self.environment = {
            **keep,
            "PATH": SYSTEM,
            "HOME": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "TOUR_FOLDER": str(folder),
        }

    def call(self, *command):
        return subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, text=True, timeout=420, check=False
        )

    def process(self, algorithm, parameters):
        # Debian 12's qgis_process wrapper fails on a flag of its own.
        program = shutil.which("qgis_process.bin", path=SYSTEM) or "qgis_process"
        return self.call(
            program, "run", f"parkride:{algorithm}", "--", *(f"{name}={value}" for name, value in parameters.items())
        )

    def with_shapely(self):
        """Where the system's Shapely is too old, the venv has the newest wheel: the hardest one for an old QGIS."""
        home = Path(shapely.__file__).parents[1]
        if home.is_relative_to(sys.prefix):
            for folder in home.glob("shapely*"):
                (self.path / "python" / folder.name).symlink_to(folder)
        return self

    def desktop(self, script):
        """What a script of in_qgis/desktop saw in the real desktop."""
        # Two test processes must not pick the same screen.
        screen = ["xvfb-run", "-n", str(100 + os.getpid() % 500), "-a", "-s", "-screen 0 1600x1000x24"]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--code", SCRIPTS / f"{script}.py"]
        done = self.call(*screen, "env", "QT_QPA_PLATFORM=xcb", f"PYTHONPATH={SCRIPTS}", "timeout", "400", *qgis)
        assert done.returncode == 0, done.stderr + done.stdout
        seen = json.loads((self.folder / "seen.json").read_text())
        assert not seen["errors"], "\n".join(map(str, [*seen.pop("errors"), seen]))
        return seen
