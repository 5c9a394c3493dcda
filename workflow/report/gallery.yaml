# The title and the one-line finding of each picture that does not come from the config.
# Each entry under `notebooks` also makes the workflow run that notebook.
notebooks:
  00-model:
    title: One queue, unknown servers
    caption: A wrong choice costs in proportion to the backlog, and nothing when the queue is empty.
  01-theorem1:
    title: Theorem 1. A policy that ignores the queue
    caption: UCB1 pays about the same in every tenfold stretch of time, at any load.
  02-theorem2:
    title: Theorem 2. If every server keeps up
    caption: π1 trusts a wrong server in a handful of periods, and then its regret stops at an exact limit.
  03-theorem3:
    title: Theorem 3. Slow servers, and a safe way out
    caption: π2 stops at its exact limit too, but only because its time-out grows.
  04-lemma6:
    title: Lemma 6. Bad periods
    caption: They become exponentially rare, and far sooner than the proof's bound says.
  05-theorem4:
    title: Theorem 4. Bounded regret, with no help
    caption: π3 levels off at its limit where a coin flip cannot keep up, though a few runs carry much of its cost.
  05b-lemma8:
    title: Lemmas 8 to 10. The learner
    caption: A bad period's area grows as p², because the learner is very rarely slow.
  06-theorem5:
    title: Theorem 5. With no empty slots
    caption: Every policy's regret grows at least in proportion to T, and mostly faster.
  07-heuristics:
    title: The heuristics against UCB1
    caption: Their lead shrinks as the load rises, and as the servers draw closer.
  08-scout:
    title: Beyond the paper. scout
    caption: scout wins where some servers are slow, ties on two close ones, and loses where none keeps up.
  09-floor:
    title: Beyond the paper. The floor
    caption: On Figure 11's problems, the closer the servers are, the less room the paper's UCB-LE leaves above the floor.
  09b-constant:
    title: Beyond the paper. The size of O(1)
    caption: π3's regret is bounded, but on Figure 10a UCB1 would stay ahead of it for longer than the universe lasts.
  10-changing:
    title: Beyond the paper. Rates that change
    caption: The later a rate falls, the more it costs the paper's policies. rover notices the fall.
  11-assumptions:
    title: Beyond the paper. What the result rests on
    caption: With bursts of arrivals, UCB-LE's regret still levels off. Without free samples it grows in proportion to T, and the policies that ignore the queue win.
  12-log-constant:
    title: Beyond the paper. The constant of log T
    caption: A sample costs in proportion to the backlog at which it is taken, and q-imed takes its samples where that is least. On some problems, very rare runs make Thompson sampling's regret grow as a power of T.
  13-several-queues:
    title: Beyond the paper. Several queues
    caption: If each queue has a best server of its own, UCB-LE's regret still levels off, while that of UCB1 and of MaxWeight-UCB keeps growing. If two have the same, it grows at least in proportion to T.
map:
  title: UCB-LE against UCB1, over load and gap
  caption: UCB-LE's lead shrinks as the load rises, and at the heaviest load and the narrowest gap it is lost.
illustrations:
  fig1:
    title: Figure 1. The system
    caption: One queue picks one of N servers in each slot.
  fig3:
    title: Figure 3. Empty and busy periods
    caption: The area of a busy period is the waiting done in it.
  fig4:
    title: Figure 4. What π1 does
    caption: It probes once in each empty period, and gives each busy period to the leader.
  fig6:
    title: Figure 6. What π2 does
    caption: Busy period p times out after p slots, and π2 then falls back on a safe mixture.
