"""A PostGIS server of the test's own, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def server():
    """Yields its port. The database is called postgres, and so is its user."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: int(path.parts[4])).parent
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            subprocess.run([programs / program, *arguments], user=user, cwd=folder, check=True, capture_output=True)

        call("initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k {folder} -F -c dynamic_shared_memory_type=mmap"
        call("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", options)
        try:
            call("psql", "-h", "127.0.0.1", "-p", str(port), "-U", "postgres", "-c", "CREATE EXTENSION postgis")
            yield port
        finally:
            call("pg_ctl", "stop", "-D", "data", "-m", "immediate")
