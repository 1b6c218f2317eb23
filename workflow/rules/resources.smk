# What each job asks of a scheduler. hcoda/study/jobs/resources.py has the rates.

from hcoda.study.datasets import downloads, sources
from hcoda.study.datasets.dblp.selection import Selection
from hcoda.study.jobs.resources import Cost, bibliography_size, generated_size, of_survey


def graph_sizes(wildcards):
    """By name, in elements, for the job's graph, its size, or else all of its study."""
    factors = study(wildcards)
    graphs = factors.graphs(wildcards.get("size"))
    if name := wildcards.get("graph"):
        graphs = {name: graphs[name]}
    if not factors.is_given:
        return {name: generated_size(settings) for name, settings in graphs.items()}
    if factors.source in sources.FROM_DBLP:
        areas = Selection.of(factors.config.files).areas
        return dict.fromkeys(graphs, bibliography_size(sum(map(len, areas.values()))))
    return dict.fromkeys(graphs, size_of_files(wildcards))


def size_of_files(wildcards):
    remotes = [sources.REMOTES[name] for name in study(wildcards).downloads]
    folders = [(downloads.at_hand(remote), remote.files) for remote in remotes]
    files = [folder / name for folder, names in folders if folder for name in names]
    return sources.size_of(files if remotes else source(wildcards).files)


def preprocessing_cost(wildcards):
    """To read a file takes far less time than to fit what it holds."""
    size = graph_cost(wildcards).size
    return Cost(size, max(size, size_of_files(wildcards) // 50))


def graph_cost(wildcards):
    return Cost.of(list(graph_sizes(wildcards).values()) * seed_count(wildcards))


def seed_count(wildcards):
    return len(seeds(wildcards)) if wildcards.get("seed") else 1


def fit_cost(wildcards):
    sizes, fits = graph_sizes(wildcards), study(wildcards).fits(wildcards.method, wildcards.size)
    return Cost.of([sizes[graph] for graph in fits for _ in fits[graph]] * seed_count(wildcards))


def tuning_cost(wildcards):
    factors, once = study(wildcards), fit_cost(wildcards)
    times = len(factors.candidates(wildcards.method)) * len(factors.tuning_seeds)
    return Cost(once.size, once.load * times)


def evaluation_cost(wildcards):
    factors, once = study(wildcards), graph_cost(wildcards)
    return Cost(once.size, once.load * len(factors.seeds) * len(factors.methods))


def survey_cost(wildcards):
    return of_survey(study(wildcards).config.family.rules)


def threads_for(cost):
    return lambda wildcards: cost(wildcards).threads


def memory_for(cost):
    return lambda wildcards, attempt: cost(wildcards).memory_mb(attempt)


def minutes_for(cost):
    return lambda wildcards, attempt: cost(wildcards).minutes(attempt)


def group_if_small(name, cost):
    """On a cluster, the small jobs of a stage share an allocation."""
    return lambda wildcards: name if cost(wildcards).is_small else None


def doubling(first):
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
