# Regenerates every figure and check. docs/reference.md lists the targets and settings.


include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


rule all:
    input:
        everything(),


include: "workflow/rules/simulate.smk"
include: "workflow/rules/merge.smk"
include: "workflow/rules/plot.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/links.smk"
include: "workflow/rules/explorer.smk"


onstart:
    start_run()
