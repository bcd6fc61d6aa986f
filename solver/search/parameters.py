"""The parameters that tune the search. They change how fast a plan and its bound are found, never their validity."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SampleSizes:
    """The sizes of the problems on which each stage works, in weights (pairs x sites) unless stated otherwise.

    Attributes
    ----------
    small_problem
        A problem up to this size, such as the article's city, gets some branch and bound whatever the time limit.
    local_search
        The sample on which the local search runs.
    polish
        The sample for its last exchanges, among a shortlist of sites.
    estimates
        The sample on which `EquilibriumSearch` ranks projects.
    root_bound
        The sample on which the tangent points are tuned.
    tree
        Branch and bound needs all pairs, and is skipped on a larger problem.
    concentration
        The sample on which the article's heuristic compares swaps.
    refined_pairs
        A budget's programme is improved on all pairs if there are at most this many.
    many_lots, many_lots_weights
        With at least this many fixed lots, in a problem of at least this size, new sites are searched by equilibria.
    """

    small_problem: int = 40_000
    local_search: int = 1_600_000
    polish: int = 3_000_000
    estimates: int = 4_000_000
    root_bound: int = 3_000_000
    tree: int = 30_000_000
    concentration: int = 8_000_000
    refined_pairs: int = 300_000
    many_lots: int = 25
    many_lots_weights: int = 200_000


@dataclass(frozen=True)
class LocalSearchParameters:
    """The tuning of the local search. Work is counted in weights visited.

    Attributes
    ----------
    overflow_penalties
        Under `reject`, the search may pass through plans that overflow. These penalties, in users for each
        excess car, are applied in turn.
    tried
        Where lots fill up, gains are only estimated, so this many of the best estimates are worked out exactly.
    tried_with_time
        The values of `tried` in further passes, which run while the time limit allows.
    estimate_margin
        An exchange is worked out even if its estimate by weights falls short of the plan by this share.
    equilibria
        In `EquilibriumSearch`, the first descent ends after this many equilibria, or 8 P if that is more.
    shortlist, renew_all_every
        `EquilibriumSearch` updates the estimates of the best `shortlist` sites at each step, and those of all sites
        every `renew_all_every` steps.
    first_rounds, last_rounds
        Perturbation ends after this many fruitless rounds in a row: before the bound, and with time to spare.
    first_work
        The most work on perturbation before the bound.
    """

    overflow_penalties: tuple[float, ...] = (1.5, 6.0, 1e4)
    tried: int = 3
    tried_with_time: tuple[int, ...] = (10, 20, 40)
    estimate_margin: float = 0.002
    equilibria: int = 80
    shortlist: int = 40
    renew_all_every: int = 10
    first_rounds: int = 30
    last_rounds: int = 300
    first_work: float = 4e8


@dataclass(frozen=True)
class BoundParameters:
    """The tuning of the lifted tangents.

    Attributes
    ----------
    root_steps, node_steps
        The most subgradient steps at the root, and at a node of the tree.
    momentum
        The share of the last direction that each step keeps.
    step_scale
        The first step, as a multiple of Polyak's.
    patience, progress
        The steps at a node stop when the last `patience` of them lowered the bound by less than `progress` times its
        remaining distance from the best plan.
    contenders_per_site
        In a region, the tangents are tuned on this many sites for each of the P, and ten more.
    wide_gap
        `EquilibriumSearch` tries the tangents for P sites only if its bound exceeds the plan's users without
        capacities by this share.
    """

    root_steps: int = 50
    node_steps: int = 30
    momentum: float = 0.2
    step_scale: float = 1.2
    patience: int = 5
    progress: float = 0.3
    contenders_per_site: int = 5
    wide_gap: float = 0.005


@dataclass(frozen=True)
class TreeParameters:
    """The tuning of branch and bound. Work is counted in weights visited.

    Attributes
    ----------
    first_work
        The work on a first short tree, in which most small problems end.
    small_problem_work
        The work that a small problem gets whatever the time limit; a few seconds.
    turn_work
        The work between two turns of the local search.
    equilibrium_node_work
        The work that is charged for a node that solves an equilibrium.
    most_programmes
        Branch and bound is skipped for a budget that allows more programmes than this.
    dive
        A dive goes on while its gap is at least this share of the widest.
    most_numbers
        With more numbers than this in the waiting nodes, the search goes depth first.
    """

    first_work: float = 3e7
    small_problem_work: float = 1.2e9
    turn_work: float = 2e8
    equilibrium_node_work: float = 2e6
    most_programmes: float = 1e9
    dive: float = 0.7
    most_numbers: int = 20_000_000


@dataclass(frozen=True)
class SearchParameters:
    """All the tuning of the search. The defaults were chosen on the benchmarks, and may change between releases."""

    samples: SampleSizes = SampleSizes()
    local: LocalSearchParameters = LocalSearchParameters()
    bounds: BoundParameters = BoundParameters()
    tree: TreeParameters = TreeParameters()


DEFAULTS = SearchParameters()
