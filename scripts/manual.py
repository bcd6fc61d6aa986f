"""MkDocs hooks that make the README the manual's front page, and check what the built pages load."""

from __future__ import annotations

import logging
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from mkdocs.structure.files import File

# In strict mode, a warning from this logger fails the build.
log = logging.getLogger("mkdocs.hooks.manual")


def on_files(files: Any, config: Any) -> Any:
    """Add the README and the licence, which are outside docs/."""
    root = Path(config.config_file_path).parent
    readme, licence = ((root / name).read_text(encoding="utf-8") for name in ("README.md", "LICENSE"))
    files.append(File.generated(config, "index.md", content=readme))
    files.append(File.generated(config, "licence.md", content=f"# Licence\n\n```text\n{licence}\n```\n"))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Adapt the links between the README and docs/, which are written for the repository's layout."""
    if page.file.src_uri != "index.md":
        return markdown.replace("](../README.md", "](index.md").replace("](../LICENSE)", "](licence.md)")
    # Any other relative link is made to point outside docs/, as it does in the repository, so that it is reported.
    markdown = re.sub(r"\]\((?!docs/|#|\w+:)", "](../", markdown)
    return markdown.replace("](docs/", "](").replace("](../LICENSE)", "](licence.md)")


def on_post_build(config: Any) -> None:
    """Report each picture, script and style sheet that is not in the site. MkDocs does not check raw HTML."""
    site = Path(config.site_dir)
    for page in sorted(site.rglob("*.html")):
        html = page.read_text(encoding="utf-8")
        for address in re.findall(r"""<(?:img|script|link|iframe)\b[^>]*?\b(?:src|href)=["']([^"']+)""", html):
            parts = urlsplit(address)
            folder = site if parts.path.startswith("/") else page.parent
            if parts.netloc or not (folder / unquote(parts.path).lstrip("/")).is_file():
                log.warning("%s loads '%s', which is not in the site.", page.relative_to(site), address)
