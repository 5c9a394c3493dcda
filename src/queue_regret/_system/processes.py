"""Keeps a worker process from outliving the process that started it."""

import os
import threading
import time

WATCHER = "queue-regret: exit with the parent"  # the name of the thread that watches the parent


def exit_with_parent(parent: int) -> None:
    """Start a thread that ends this process soon after its parent ends, even by `kill -9`."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, name=WATCHER, daemon=True).start()
