# The first policy of `studies` against the best other, problem by problem.
use rule merge_sweep as study with:
    input:
        lambda w: batches.lists(*plan.sweeps[w.sweep]),
        scripts / "shards.py",
        script=scripts / "study.py",
        settings=lambda w: panel_settings(w.sweep, plan.sweeps[w.sweep]),
    wildcard_constraints:
        sweep=one_of(f"studies/{study}" for study in studies),


for study in studies:

    rule:
        name:
            f"study_{study}"
        input:
            tables(f"studies/{study}", *plan.sweeps[f"studies/{study}"]),
