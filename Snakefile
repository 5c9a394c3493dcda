# Regenerates every figure and check. docs/reference.md lists the targets and settings.

import re

from queue_regret._workflow import contents
from queue_regret._workflow.layout import job, load_layout

# The library reads config/config.yaml itself, so that it can refuse bad input in one line.
layout = load_layout(
    workflow.basedir, workflow.overwrite_configfiles, workflow.config_settings.config
)
plan, results, figures, logs = layout.plan, layout.results, layout.figures, layout.logs

RUN_JOB = "{layout.python} {params.job:q} {output:q} -- {input:q} 2> >(tee {log:q} >&2)"


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


report: "workflow/report/workflow.rst"


rule all:
    input:
        layout.everything(),


include: "workflow/rules/simulate.smk"
include: "workflow/rules/merge.smk"
include: "workflow/rules/plot.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/study.smk"


onstart:
    layout.guard_run()
