"""Fetch the measured links, check their hash, and keep those that the study uses."""

import numpy as np
import tutornet
from job import job

with job("links") as (files, settings):
    links = tutornet.usable_links(tutornet.read(settings["source"], settings["sha256"]))
    np.savez_compressed(files.links, ends=list(links), tables=list(links.values()))
