# The linters of `make lint`, in the versions that it installs.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --check --force-exclude
        language: system
        types_or: [python, jupyter, markdown]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(src|workflow/scripts)/
        pass_filenames: false
      - id: snakefmt
        name: snakefmt
        entry: sh -c 'PATH="$PWD/.venv/bin:$PATH" snakefmt --check "$@"' --
        language: system
        files: (^Snakefile|\.smk)$
