"""The notebooks and figures that do not come from the config, with their captions."""

ILLUSTRATIONS = {
    "fig1": "Figure 1. The system: one queue, and a choice among N servers in each slot.",
    "fig3": "Figure 3. Empty and busy periods of π1, with the area of each busy period.",
    "fig4": "Figure 4. What π1 does in each slot.",
    "fig6": "Figure 6. What π2 does in each slot. Busy period p times out after p slots.",
}

NOTEBOOKS = {
    "00-model": "The model. The genie's backlog, and two estimators of one regret.",
    "01-theorem1": "Theorem 1. A policy that is blind to the queue keeps paying.",
    "02-theorem2": "Theorem 2. π1 levels off at its exact limit, if every server is stabilizing.",
    "03-theorem3": "Theorem 3. π2 levels off at its exact limit, and what a bad period costs.",
    "04-lemma6": "Lemma 6. The chance of a bad period, exact and simulated, and the proof's bound.",
    "05-theorem4": "Theorem 4. π3 levels off without help, but its bad periods have a heavy tail.",
    "05b-lemma8": "Lemmas 8 to 10. The learner empties the queue soon enough.",
    "06-theorem5": "Theorem 5. With λ = 1, the regret per slot never vanishes.",
    "07-heuristics": "The heuristics. Their regret as a share of UCB1's, on the six panels.",
    "08-scout": "Beyond the paper. Where scout wins, and where it only ties.",
}

MAP_CAPTION = "Regret over load (λ/μ*) and the gap between neighbouring servers."


def figure_of(notebook: str) -> str:
    return notebook.partition("-")[2]


FIXED_FIGURES = (*ILLUSTRATIONS, *map(figure_of, NOTEBOOKS))
