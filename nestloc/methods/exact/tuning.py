"""The exact method's decisions, and what each trades. None affects whether a bound is valid.

The step rule is compiled in, so its constants stand in `kernels/opening/site_step.py` and `kernels/chain_mix.py`.
"""

# The ascent. An epoch is `STEPS_PER_EPOCH` steps, and a bound at their end.

THRESHOLD_STEP = 0.08
"""A threshold's step, as a share of its size. Higher: the bound rises sooner, but z follows more slowly."""
WARM_START_EPOCHS = 5
"""Epochs at one common p that start an ascent with unequal ones. Each is far cheaper than a real epoch."""
LEAST_EPOCHS = 6
"""Epochs before the ascent may be called stalled. The first few say little, since the steps are still settling."""
STALL_WINDOW = 0.25
"""The share of the epochs, the latest, whose rise is judged. Longer: less fooled by a pause, slower to give up."""
STALL_SHARE = 0.1
"""Stop the ascent once those closed less than this share of the gap. Lower: fewer nodes, slower root."""
LARGE_STALL_SHARE = 0.02
"""The same on a large map, where districts are built on these multipliers and inherit their faults."""
LARGE_STALL_COST = 1e-4
"""There the rise must also be below this share of the cost, since a poor plan makes any rise look small."""
THREADED_PAIRS = 60_000
"""With fewer pairs, a step of the thresholds is over before a second thread could start."""
THREADED_MIX_PAIRS = 3_000
"""The same for each thread of a mix, whose steps cost far more per pair."""

# The core of a dense problem

CORE_PAIRS_PER_POINT = 100
"""With unequal p and more sites to a point, the ascent works on a core. Lower: more pricing where little is saved."""
CORE_POINTS = 300
"""Fewer points count as so many. A small problem's steps are quick anyway, and a core would only blunt its proof."""
CORE_FIRST = 5
"""Under capacity, the sites per nest that the first core has."""
CORE_ENTERING = 1.5
"""Sites that may enter after an epoch, per nest. More: the first bounds rise sooner, and the later steps are slower."""
CORE_IDLE = 1.0
"""Unused sites that stay, per site in use. Fewer: quicker steps, and more come and go."""
CORE_NEARNESS = 0.7
"""A pair is in the core if its site would be paid at this share of its cost. Higher: quicker, with less leeway."""
CORE_EPOCHS = 3
"""Epochs on the core between two pricings of all pairs."""
CORE_HARMLESS = 3e-5
"""The share of the bound that outside sites may cost it, by saving more together than alone. Lower: a larger core."""
CORE_MARKUP = 0.8
"""The share of an outside site's reduced cost that raises its multipliers. More: a higher bound, and less fixing."""

# Rounding and fixing

FIRST_ROUNDING = 4
"""The epoch after which z is first rounded. Sooner: an earlier plan, from a z that means less."""
ROUNDING_GROWTH = 1.5
"""Each rounding waits until the epochs have grown by this factor. Lower: better plans early, slower bound."""
SUPPORT = 0.02
"""Rounding searches among the sites with more z than this. Lower: better plans, slower search."""
TRACE = 0.01
"""Windows and dives may use every site with more z than this. Lower: more sites that are seldom of use."""
MARKUPS = (1.0, 1.02, 1.05, 1.1, 1.2, 1.5)
"""Factors tried in turn on the limits' prices, until a search without the limits keeps them. Finer: more searches."""
WORTH_FIXING = 0.2
"""The share of sites that must be settled before the problem is cut down. That costs a copy, and speeds each step."""
WORTH_FIXING_AT_LAST = 0.02
"""The same once the ascent has stalled, since every later stage gains from it."""

# Bold moves: dives, or under a limit on nests or money, large windows

WIDE_GAP = 0.007
"""No bold moves once the gap is below this."""
BOLD_NESTS = 120
"""Nor on a map with more nests, where they are slow, and a dive's good and bad choices even out."""
NODES_PER_BOLD_MOVE = 30
"""`NODES_PER_SWEEP` while they are made."""
TURNS_PER_BOLD_MOVE = 20
"""The same in turns of districts."""
BOLD_WINDOW_NESTS = 40
"""A limit that binds hard leaves each nest just enough to cover, so that it can only move if many others do."""
BOLD_WINDOW_CANDIDATES = 10
"""`WINDOW_CANDIDATES` for those windows. The wider the gap, the less the reduced costs say."""
DIVES = 4
"""Before each sweep of windows, of which the best gets a sweep of its own. More: better plans, and a slower tree."""
DIVE_CANDIDATES = 8
"""Sites per nest that a dive may use, by reduced cost."""
DIVE_SHARE = 0.04
"""Of the nests that are left, the share that each step opens. Higher: quicker, but neighbours open together."""
DIVE_EPOCHS = 7
"""After each step."""
DIVE_CHANCE = 0.25
"""The most by which chance lowers a site's z when the next is chosen. More: dives that differ more, and are worse."""

# Regions, windows and districts

REGION_SHARE = 0.9
"""Regions get engines of their own unless one has this share of the points, and would only repeat the whole."""
LARGE_UNDECIDED = 18
"""A map whose z is so many nests from whole is cut up first. Lower: more overhead where one tree would do."""
WINDOW_NESTS = 14
"""Open nests in a window. Larger: better plans, at a steeply rising cost."""
LATER_WINDOW_NESTS = 24
"""The same once the first districts are spent. A map with no more nests than this gets no windows at all."""
WINDOW_NODES = 30
"""Tree nodes for one window. It needs a good plan, not a proof."""
WINDOW_CANDIDATES = 5
"""Sites per open nest that windows may use, by reduced cost. More: slower windows, seldom a better plan."""
WINDOW_DOUBT = 0.05
"""Windows are laid where the plan and z differ by more than this. Elsewhere there is little to win."""
WINDOW_GAIN = 0.1
"""Sweep again while a sweep closes this share of the gap. Lower: better plans, and a later start on the bound."""
EPOCHS_PER_SWEEP = 6
"""Epochs between two sweeps. They sharpen the z that the next windows and the districts start from."""
DISTRICT_NESTS = 18
"""Nests in a district at first. Larger: fewer borders, so a higher bound in the end, but far longer proofs."""
HALVED_DISTRICTS = 4
"""A map with fewer nests than so many districts is only halved. More: longer proofs, for fewer borders."""
DISTRICT_GROWTH = 1.5
"""How much larger the next districts are. Each new cut starts from nothing, so it must be worth it."""
DISTRICT_SHARE = 0.6
"""Once a district would hold this share of the nests, one tree for the whole map is the better use of time."""
DISTRICT_SPENT = 0.1
"""Take larger districts once these could close less than this share of the gap. Lower: longer on small ones."""
DISTRICT_TURN = 6
"""Epochs or nodes in a district's turn. Fewer: the work follows the gaps more closely, with more switching."""
TURNS_PER_THREAD = 4
"""Turns that each thread takes before all compare notes. Fewer: more time lost waiting for the slowest."""
TURNS_PER_STITCH = 4
"""Turns per district between two attempts to stitch their layouts into a better plan."""
UNPAID_EVENLY = 0.3
"""Of a border site's cost that no multiplier pays, the part shared by pairs, not by multipliers. At 0 a district
that barely uses a site gets it for nothing."""

# The tree

NODE_EPOCHS = 12
"""Most further epochs at a node. More: fewer nodes, each slower."""
NODE_PATIENCE = 4
"""A node is branched on when this many more epochs, at the present rate, would not close it."""
NODE_RECOVERY = 0.3
"""But not while its bound is below its parent's by this share of the parent's gap: it has yet to settle."""
INTEGRAL = 0.1
"""A z this near to 0 or 1 everywhere counts as a layout: it is rounded, and branching would gain little."""
PAIRS_HELD = 5_000_000
"""Waiting nodes keep their parent's ascent up to this size in all; the rest start from the root's. Memory for time."""
NODES_PER_SWEEP = 120
"""Nodes before windows are tried, and between two sweeps while they find something. Fewer: slower small proofs."""
WORTH_SWEEPING = 0.002
"""No sweeps once the gap is below this. The tree will soon find what they would."""
LONGEST_ROUNDING_PAUSE = 30
"""Most nodes between two roundings. The pause grows to this while they find nothing."""

# The tree on exact LPs

SIMPLEX_SITES = 3_000
"""With more sites the dense inverse is too large, and the tree on the ascent takes over."""
CANDIDATES = 12
"""The most promising sites, among which a branch is chosen. More: fewer nodes, each slower."""
TRUSTED_AFTER = 2
"""Trials of a site before its history stands in for another. More: fewer nodes, each slower."""
TRIAL_PIVOTS = 0.4
"""Pivots for one side of a trial, per basic site. Fewer: quicker, but blind to what moves far away."""
PIVOTS_PER_INVERSE = 1_000
"""Pivots before the inverse is worked out afresh, and the clock is looked at."""
ROWS_PER_INVERSE = 50
"""An LP gets that many pivots per so many rows, far more than it needs. Only a cycle would use them up."""
ROWS_HELD = 50_000_000
"""Waiting nodes keep their basis up to this size in all; the rest start from the root's. Memory for time."""

# Capacity

STEADY_COSINE = 0.7
"""How alike two epochs' moves of the prices must be for a leap. Lower: more leaps, some of them along noise."""
MOMENTUM = 0.9
"""The greatest share of its last move that an epoch repeats. Higher: quicker on a long slope, but it overshoots."""
FIRST_LEVEL_GAIN = 8.0
MOST_LEVEL_GAIN = 30.0
"""Under a limit, how many epochs' moves of the prices' level one leap stands for. More: noise is magnified too."""
LEVEL_STEP = 0.15
"""The greatest share by which it changes them. More: the thresholds cannot follow."""
COUNT_PATIENCE = 6
"""After a branch on the number of nests every price must find a new level, so the node gets this many times longer."""
WARM_START_CAPACITY_EPOCHS = 12
"""`WARM_START_EPOCHS` under capacity, where the prices need longer, and the real epochs are slower still."""
CAPACITY_EPOCHS = 12
"""The most epochs before plans are searched from z."""
SETTLED_BOUND = 0.04
SETTLED_NESTS = 0.005
"""The search starts sooner if an epoch changes the bound and the nests of z by less. Lower: a better z, but later."""
SEARCH_SITES = 9
"""Per nest, the most sites that one search may try beside those in use. More: slower moves, of which fewer pay."""
SEARCH_SLACK = 0.25
"""Plans are sought among the sites whose reduced cost is below this share of the cost per nest. More: slower moves."""
SPARE_NESTS = 0.008
"""Beyond those of z, as a share; more where the rounds are cut. Lower: chains that will not fit."""
MANY_STARTS_NESTS = 150
"""With more nests only one search anneals the whole map, since two would end alike."""
WHOLE_MAP_ROUNDS = 200
"""Of an annealing from z. More: a better start for the neighbourhoods, which then come later."""
WHOLE_MAP_MOVES = 50_000
"""On a very large map the rounds are cut to so many moves of nests, or the first good plan would come too late."""
FIRST_TURN = 0.004
"""Turns grow from this effort, so that a small problem does not wait for the end of a long one."""
TURN = 0.15
"""The effort of a turn. Less: the search and the proof hear of each other sooner, and wait for each other more."""
SEARCH_EFFORT = 0.004
"""Of cutting out a neighbourhood."""
NODE_EFFORT = 0.003
"""Of cutting out a node of the tree."""
LARGE_NESTS = 55
"""A map with more nests is large: under capacity it gets fresh starts only at first."""
LARGE_PROOF_SHARE = 0.125
"""Of one thread, what the tree gets on a large map. It gains little there, and the plan much."""
PATIENCE = 20.0
"""Where the user set no limit: the least effort before a run may be called stalled."""
WORTH_GOING_ON = 0.1
"""It has stalled if the later half of its effort closed less than this share of the gap. Lower: far longer runs."""
FRESH_EVERY = 12
"""One search in this many starts afresh from a node's z, on a small map. The others improve the best plan."""
KNAPSACK_PLACES = 500
"""With one level, the most points, and the most sites, for the tree on knapsacks. Its tables are dense."""
KNAPSACK_PAIRS = 50_000
"""And the most pairs. With more, its steps are too slow to gain on the ascent."""
KNAPSACK_GAP = 1e-4
"""Asked for this gap or less, that tree prunes as for none, which costs it little. The run still ends at its gap."""
KNAPSACK_TURNS = 4
"""The turns that it has before the searches join in. More: quicker proofs, and later plans where it finds few."""
MILP_CHAINS = 6_000
"""The most chains in question with which a node may go to the MILP solver. The first may have a quarter of that."""
LEAF_CHAINS = 200_000
"""The same where no site is left to branch on. Beyond it, the node's bound stays as it is."""
MILP_NODES = 100
"""A MILP's own nodes, before its node is branched on after all."""
MILP_EFFORT = 5e-4
"""Per chain, of a MILP with so many nodes."""
MILP_FAILURE = 5
"""One that uses up its nodes has taken this many times longer. The searches then get the time that they missed."""
MILP_GROWTH = 4
"""With no site left to branch on, each try gets this many times more."""
