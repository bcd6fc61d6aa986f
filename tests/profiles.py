"""The zip, installed into a new QGIS profile outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pseudo_language
import shapely

ROOT = Path(__file__).resolve().parents[1]
SCRIPTS = ROOT / "tests" / "in_qgis" / "desktop"
SYSTEM = "/usr/bin:/bin"
ENGLISH, PSEUDO = "english", "pseudo"


def desktop_language(usual=ENGLISH):
    """PARKRIDE_TEST_LANGUAGE=pseudo, or =english, runs every test in the desktop in that language."""
    language = os.environ.get("PARKRIDE_TEST_LANGUAGE") or usual
    assert language in (ENGLISH, PSEUDO)
    return language


class Profile:
    def __init__(self, folder, language=ENGLISH):
        self.folder, self.path = folder, folder / "profiles" / "default"
        subprocess.run(
            [sys.executable, ROOT / "scripts" / "package.py", "install", "--dist", folder, "--profile", self.path],
            check=True,
        )
        (self.path / "QGIS").mkdir()
        (self.archive,) = folder.glob("parkride-*.zip")
        settings = "[PythonPlugins]\nparkride=true\nprocessing=true\n"
        if language == PSEUDO:
            with zipfile.ZipFile(self.archive, "a") as archive:  # so that an upgrade brings it too
                archive.writestr(f"parkride/{pseudo_language.PATH}", pseudo_language.compiled())
                archive.extract(f"parkride/{pseudo_language.PATH}", self.path / "python" / "plugins")
            settings += f"[locale]\noverrideFlag=true\nuserLocale={pseudo_language.CODE}\n"
        for name in ("QGIS3.ini", "QGIS4.ini"):
            (self.path / "QGIS" / name).write_text(settings)
        keep = {name: value for name, value in os.environ.items() if name.startswith(("PIP_", "OPENBLAS", "LANG"))}
        self.environment = {
            **keep,
            "PATH": SYSTEM,
            "HOME": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "TOUR_FOLDER": str(folder),
            "TOUR_LANGUAGE": language,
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
        """What a script of in_qgis/desktop saw in the real desktop, with the pseudo-language mapped back to English."""
        # Two test processes must not pick the same screen.
        screen = ["xvfb-run", "-n", str(100 + os.getpid() % 500), "-a", "-s", "-screen 0 1600x1000x24"]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--code", SCRIPTS / f"{script}.py"]
        done = self.call(*screen, "env", "QT_QPA_PLATFORM=xcb", f"PYTHONPATH={SCRIPTS}", "timeout", "400", *qgis)
        assert done.returncode == 0, done.stderr + done.stdout
        seen = json.loads(pseudo_language.in_english((self.folder / "seen.json").read_text(encoding="utf-8")))
        assert not seen["errors"], "\n".join(map(str, [*seen.pop("errors"), seen]))
        return seen
