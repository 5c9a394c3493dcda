"""The measured links of USC's Tutornet testbed.

The Autonomous Networks Research Group measured them. See Gomes, Chen, Watteyne and
Krishnamachari, "Insights into frequency diversity from measurements on an indoor low power
wireless network testbed", IEEE Globecom Workshops, 2016.
"""

import hashlib
import io
import re
import tarfile
import urllib.request
import zipfile
import zlib
from http.client import HTTPException
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import queue_regret as qr

SLOTS_PER_SNAPSHOT, LOAD = 300, 0.7
_FILE = re.compile(r"(.*/)?tutornet_phd_\d+\.dat")


def _contents(source: str) -> list[bytes]:
    if Path(source).expanduser().is_dir():
        found = Path(source).expanduser().rglob("*.dat")
        return [file.read_bytes() for file in found if _FILE.fullmatch(file.name)]
    if "://" in source:
        with urllib.request.urlopen(source, timeout=60) as answer:
            packed = answer.read()
    else:
        packed = Path(source).expanduser().read_bytes()
    # An archive is read in memory, and never unpacked.
    if packed.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(packed)) as zipped:
            return [zipped.read(name) for name in zipped.namelist() if _FILE.fullmatch(name)]
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        files = (archive.extractfile(m) for m in archive if m.isfile() and _FILE.fullmatch(m.name))
        return [file.read() for file in files if file]


def read(source: str, sha256: str) -> NDArray[np.float64]:
    """Return the delivery ratios, of shape (senders, receivers, snapshots, channels).

    The source is an address, an archive or a folder. The hash is of the files' contents,
    so it does not depend on how they were packed, or on their line ends.
    """
    try:
        # Each file starts with its time, which its number does not follow.
        contents = sorted(content.replace(b"\r\n", b"\n") for content in _contents(source))
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError):
        raise qr.InputError(
            f"'{source}' is no whole .tar.gz or .zip archive. Set links.source in the config to "
            "one, or to a folder."
        ) from None
    except (OSError, HTTPException) as error:
        raise qr.InputError(
            f"The links cannot be read from '{source}': {' '.join(str(error).split())[:120]}. "
            "Set links.source in the config to a local copy."
        ) from None
    if (found := hashlib.sha256(b"".join(contents)).hexdigest()) != sha256:
        raise qr.InputError(
            f"The {len(contents)} files in '{source}' have the hash {found}, not {sha256}. "
            "Get the data at the pinned commit."
        )
    snapshots = []
    for content in contents:
        lines = re.findall(r"(?m)^l(\d+),(\d+)=([\d.,]+)", content.decode())
        rows = sorted(
            (int(node), int(channel), ratios.split(",")) for node, channel, ratios in lines
        )
        nodes = len(rows[0][2])
        snapshots.append(np.array([row[2] for row in rows], float).reshape(nodes, -1, nodes) / 100)
    return np.array(snapshots).transpose(1, 3, 0, 2)


def usable_links(ratios: NDArray[np.float64]) -> dict[tuple[int, int], NDArray[np.float64]]:
    """Return the links whose best channel averages 0.7 or more, and all channels 0.6 or less."""
    counts = (ratios.max(axis=3).mean(axis=2) >= 0.7) & (ratios.mean(axis=(2, 3)) <= 0.6)
    return {
        (sender, receiver): ratios[sender, receiver]
        for sender, receiver in np.argwhere(counts).tolist()
    }


def problem_of(table: NDArray[np.float64]) -> qr.Problem:
    return qr.Problem(LOAD * table.max(axis=1).mean(), qr.channels.Table(table, SLOTS_PER_SNAPSHOT))
