# The hooks run the project's own tools, so their versions are those in pyproject.toml. Install them with: make hooks
# They are serial because the first to run may have to set up the venv.

# Fixtures have odd encodings, line ends and spaces on purpose. docs/reference.md must stay as it was generated.
exclude: ^(tests/(faults|cases|project/stored)/|docs/reference\.md$)

repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: scripts/tool.sh ruff check --fix
        language: system
        require_serial: true
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: scripts/tool.sh ruff format
        language: system
        require_serial: true
        types: [python]
      - id: mypy
        name: mypy
        entry: make --silent types
        language: system
        require_serial: true
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
      - id: trailing-whitespace
        name: trailing whitespace
        entry: scripts/tool.sh trailing-whitespace-fixer
        language: system
        require_serial: true
        types: [text]
      - id: end-of-file
        name: one newline at the end
        entry: scripts/tool.sh end-of-file-fixer
        language: system
        require_serial: true
        types: [text]
      - id: line-endings
        name: LF line endings
        entry: scripts/tool.sh mixed-line-ending --fix=lf
        language: system
        require_serial: true
        types: [text]
      - id: merge-conflicts
        name: no conflict markers
        entry: scripts/tool.sh check-merge-conflict --assume-in-merge
        language: system
        require_serial: true
        types: [text]
      - id: large-files
        name: no large new files
        entry: scripts/tool.sh check-added-large-files
        language: system
        require_serial: true
      - id: json
        name: valid JSON
        entry: scripts/tool.sh check-json
        language: system
        require_serial: true
        types: [json]
      - id: toml
        name: valid TOML
        entry: scripts/tool.sh check-toml
        language: system
        require_serial: true
        types: [toml]
      - id: yaml
        name: valid YAML
        entry: scripts/tool.sh check-yaml
        language: system
        require_serial: true
        types: [yaml]
