# The title and the caption of each picture that does not come from the config.
# Each entry under `notebooks` also makes the workflow run that notebook.
notebooks:
  00-model:
    title: The model and the drift identity
    caption: A suboptimal choice costs in proportion to its gap and to the backlog, and nothing when the queue is empty.
    further:
      overview:
        title: Three orders of queue length regret
        caption: On the same two servers, the regret of π3 levels off and that of UCB1 grows as log T. With a packet in every slot, the least regret of any policy, averaged over both orders of the servers, grows as T.
  01-theorem1:
    title: Theorem 1. A policy that ignores the queue
    caption: On two servers and at three arrival rates, each decade from T = 100 on adds about the same amount to UCB1's regret. The proof's lower bound rises below it.
  02-theorem2:
    title: Theorem 2. Every server is stabilizing
    caption: On this problem a suboptimal server leads about 13 busy periods of π1, on average. The regret then levels off at its exact limit.
  03-theorem3:
    title: Theorem 3. A known mixture is stabilizing
    caption: The regret of π2 levels off at its exact limit. On this problem it keeps growing without a time-out, and with a fixed one.
  04-lemma6:
    title: Lemma 6. Bad periods become exponentially rare
    caption: The probability that busy period p starts with a suboptimal leader or times out falls exponentially, with the exponent χ of the Chernoff bound, far faster than the paper's bound.
  05-theorem4:
    title: Theorem 4. The best server is stabilizing
    caption: The regret of π3 levels off at its estimated limit, on a problem where the uniform mixture is too slow. A few runs carry much of its mean.
  05b-lemma8:
    title: Lemmas 8 to 10. The learner of π3
    caption: On this problem, a busy period p that the slow server leads has a mean integrated backlog of the order p², the most that Lemma 8 allows. The probability of a wrong leader falls exponentially in √n, and that of too little service in n.
  06-theorem5:
    title: Theorem 5. No server is stabilizing
    caption: With λ = 1, the regrets of twelve policies grow faster than T on this problem. The least regret of any policy, averaged over both orders of the servers, grows as T. The exponent of π3 is below UCB1's only for a while, since its √t explorations give T^1.5 against T log T.
  07-heuristics:
    title: The heuristics against UCB1
    caption: Their relative advantage shrinks as the load rises and as the gap narrows, and it depends strongly on the horizon. At T = 100 and λ = 0.6, UCB-WE has slightly more regret than UCB1.
  08-scout:
    title: Beyond the paper. The policy scout
    caption: At T = 10,000, scout has less regret than four untuned baselines on the problems of Figure 10. It is close to UCB-LE on two close servers, and has more regret than Thompson sampling and KL-UCB where no server is stabilizing.
  09-floor:
    title: Beyond the paper. A Bayesian lower bound
    caption: On average over the two orders of the servers, no policy has less regret than this bound. At T = 10,000, UCB-LE has about 1.4 times the bound on Figure 11a, and about 1.1 times on Figures 11b and 11c.
  09b-constant:
    title: Beyond the paper. The size of π3's constant
    caption: On Figure 10a, the limit of π3's regret is about 40 times UCB1's regret after a million slots. No horizon that could be simulated brings UCB1 near that limit.
  10-changing:
    title: Beyond the paper. Service rates that change
    caption: On one problem whose best rate drops in slot t₀, the regrets of UCB-LE, UCB1 and scout grow about as t₀². The regret of rover, which detects the change, does not grow with t₀.
  11-assumptions:
    title: Beyond the paper. Bursty arrivals, and no free samples
    caption: On λ = 0.3, μ = (0.5, 0.7), UCB-LE's regret still levels off with on-off arrivals. Without free samples it grows about linearly, and by T = 100,000 it exceeds the regrets of UCB1 and Thompson sampling.
  12-log-constant:
    title: Beyond the paper. The constant in front of log T
    caption: On two problems, the slope of Thompson sampling's regret against ln T is about 15% below the drift identity's prediction, and q-imed's slope is smaller. On a third problem, very rare runs add an amount to Thompson sampling's regret that grows about as the predicted power of T.
  13-several-queues:
    title: Beyond the paper. Several queues
    caption: On one problem whose three queues have different best servers, UCB-LE's regret levels off, while those of UCB1 and of our baseline MaxWeight-UCB keep growing. On one whose two queues have the same best server, the regrets of UCB1 and UCB-LE grow linearly.
map:
  title: UCB-LE against UCB1, over load and gap
  caption: On four servers, UCB-LE's relative advantage is small at the heaviest load. At that load and the narrowest gap, it has more regret than UCB1.
# The lecture that explains each of the paper's figures.
explained_in:
  fig1: 00-model
  fig3: 00-model
  fig4: 02-theorem2
  fig6: 03-theorem3
  fig10: 07-heuristics
  fig11: 07-heuristics
illustrations:
  fig1:
    title: Figure 1. The system
    caption: One queue chooses one of N servers in each slot.
  fig3:
    title: Figure 3. Empty and busy periods
    caption: The integrated backlog Z of a busy period is the total waiting in it.
  fig4:
    title: Figure 4. What π1 does
    caption: π1 samples one server in each empty period, and gives each busy period to the leader, the server with the largest sample mean.
  fig6:
    title: Figure 6. What π2 does
    caption: Busy period p times out after p slots, and π2 then draws its servers from a stabilizing mixture.
