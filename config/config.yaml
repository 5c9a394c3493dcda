# What the workflow simulates. docs/reference.md explains every key.
runs: 10000
horizon: 10000
seed: 1
outdir: .
shard_runs: 10000

policies: [ucb1, ucb-le, ucb-ue, ucb-we]

panels:
  fig10a: {arrival_rate: 0.4, service_rates: [0.1, 0.3, 0.5, 0.7], warmup: 4}
  fig10b: {arrival_rate: 0.5, service_rates: [0.1, 0.3, 0.5, 0.7], warmup: 4}
  fig10c: {arrival_rate: 0.6, service_rates: [0.1, 0.3, 0.5, 0.7], warmup: 4}
  fig11a: {arrival_rate: 0.4, service_rates: [0.5, 0.6], warmup: 2}
  fig11b: {arrival_rate: 0.4, service_rates: [0.54, 0.6], warmup: 2}
  fig11c: {arrival_rate: 0.4, service_rates: [0.58, 0.6], warmup: 2}

figures:
  fig10:
    title: Figure 10. Four servers under a rising load
    caption: UCB1's regret keeps growing, while that of the three heuristics levels off.
    panels: [fig10a, fig10b, fig10c]
  fig11:
    title: Figure 11. Two servers with a narrowing gap
    caption: The smaller the gap, the later the regret of the heuristics levels off. In (c) it is still rising at the horizon.
    panels: [fig11a, fig11b, fig11c]
  baselines:
    title: Better bandit policies on the paper's six problems
    caption: At T = 10,000 and the heavier loads, a better bandit policy has less regret than UCB-LE, though it ignores the queue. That holds for Thompson sampling in (b) and (c), and for KL-UCB in (c).
    panels: [fig10a, fig10b, fig10c, fig11a, fig11b, fig11c]
    policies: [ucb1, ucb-le, thompson, kl-ucb]
    scale: log

map:
  best_rate: 0.7
  servers: 4
  loads: [0.3, 0.5, 0.7, 0.85, 0.95]
  gaps: [0.02, 0.05, 0.1, 0.2]
  policies: [ucb-le, ucb1]

# Outside the default run: the targets study_panels, study_random, study_long and study_tails.
studies:
  policies:
    - scout
    - ucb1
    - ucb-le
    - ucb-ue
    - ucb-we
    - ucb-le(fallback=thompson)
    - thompson
    - kl-ucb
    - q-ucb
    - q-ths
    - {name: ucb-le-tuned, policy: "notebooks/rivals.py:tuned_ucb_le"}
    - {name: lee-kim-tuned, policy: "notebooks/rivals.py:lee_kim_as_scout"}
  panels: [fig10a, fig10b, fig10c, fig11a, fig11b, fig11c]
  random_problems: 30

# Also outside it: the target explorer, which makes the numbers of the site's explorer.
explorer:
  best_rate: 0.7
  servers: [2, 4]
  loads: [0.3, 0.5, 0.7, 0.85]
  gaps: [0.02, 0.05, 0.1, 0.2]
  policies: [ucb1, thompson, ucb-le, scout, q-imed]

# Also outside it: the target study_links, on measured radio links. The source may be a local copy.
links:
  source: https://github.com/pedrohenriquegomes/phd-datasets/archive/87dc6b28c56858ee702c68b3608931d10bde8e78.tar.gz
  sha256: 570e648208bfc62bd1293f21c3c5e7c334402cfdfd898c09869ee321a384c34e
  runs: 16
  policies:
    - rover
    - ucb1
    - ucb-le
    - thompson
    - scout
    - d-thompson(0.998)
    - d-thompson(0.9995)
    - d-ucb(0.998)
    - d-ucb(0.9995)
    - {name: d-thompson-tuned, policy: "notebooks/rivals.py:d_thompson_as_rover"}
    - {name: d-ucb-tuned, policy: "notebooks/rivals.py:d_ucb_as_rover"}
    - {name: glr-klucb-tuned, policy: "notebooks/rivals.py:glr_klucb_as_rover", horizon: 48000}
    - {name: lee-kim-tuned, policy: "notebooks/rivals.py:lee_kim_as_rover"}
    - {name: forgetful-tuned, policy: "notebooks/rivals.py:forgetful_as_rover"}
    - {name: forgetful-for-links, policy: "notebooks/rivals.py:forgetful_on_links"}
    - {name: forgetful-for-changes, policy: "notebooks/rivals.py:forgetful_on_changes"}
