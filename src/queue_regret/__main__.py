"""Entry point for ``python -m queue_regret``, which runs the queue-regret command."""

from ._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
