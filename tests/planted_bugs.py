"""Bugs to plant in the source, each with a notebook and a claim of it that must then fail."""

# The name of each: the file, its text, the text that replaces it, the notebook and the claim.
BUGS = {
    "the fourth server never leads": (
        "rules/_probes.py",
        "np.int32(i + 1) if other",
        "np.int32(1) if other",
        "02",
        "Theorem 2, on four servers",
    ),
    "the genie keeps the best rate that it ever saw": (
        "_engine/environment.py",
        "    best[:] = 0\n",
        "",
        "10",
        "The genie on changing rates",
    ),
    "an arrival counts only if the backlog rises": (
        "_engine/dynamics.py",
        "record_backlog(queue, run, after, arrived)",
        "record_backlog(queue, run, after, np.int32(after > queue[BACKLOG, run]))",
        "08",
        "scout's code",
    ),
    "the floor learns nothing in the warm-up": (
        "theory/_floor.py",
        "from_the_start(quiet)",
        "from_the_start(0)",
        "09-",
        "The floor's code",
    ),
    "the limit of pi2 times out a slot early": (
        "theory/_limits.py",
        "from_age[1:]",
        "from_age[:-1]",
        "03",
        "π2's exact limit",
    ),
    "the learner keeps its old samples": (
        "rules/_learner.py",
        "            counts[SAMPLES, run, :] = counts[SUCCESSES, run, :] = 0\n",
        "",
        "05-",
        "π3's code",
    ),
    "the estimate of pi3's limit forgets the margin": (
        "_limit/estimation.py",
        "costs / (problem.best_rate - problem.arrival_rate)",
        "costs",
        "05-",
        "Theorem 4",
    ),
    "the exact law gives ties to the last server": (
        "theory/_leader.py",
        "np.lexsort((-servers, means))",
        "np.lexsort((servers, means))",
        "04",
        "Lemma 6",
    ),
    "a bad channel mends with the wrong chance": (
        "_engine/chains.py",
        "threshold(1 - to_good)",
        "threshold(1 - to_bad)",
        "10",
        "The channels",
    ),
    "the warm-up lasts a slot longer": (
        "_engine/block.py",
        "history.t >= self._warmup",
        "history.t > self._warmup",
        "07",
        "The warm-up",
    ),
    "Thompson sampling has another prior": (
        "rules/_posterior.py",
        "_OFFSET = f32(2 / 3)",
        "_OFFSET = f32(5 / 3)",
        "08",
        "Thompson's draws",
    ),
}
