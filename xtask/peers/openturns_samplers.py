"""OpenTURNS's samplers of a rare event in standard normal space, each giving one estimate."""

from collections.abc import Sequence

import openturns as ot


def finish(algorithm: ot.EventSimulation, blocks: int) -> float:
    """Runs an algorithm on blocks of 5,000 points."""
    algorithm.setBlockSize(5000)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(0.0)
    algorithm.run()
    return float(algorithm.getResult().getProbabilityEstimate())


def subset(event: ot.ThresholdEvent) -> float:
    """Subset sampling."""
    return finish(ot.SubsetSampling(event), 2)


def cross_entropy(event: ot.ThresholdEvent) -> float:
    """Importance sampling from a normal law that cross-entropy fits."""
    return finish(ot.StandardSpaceCrossEntropyImportanceSampling(event, 0.1), 4)


def around(event: ot.ThresholdEvent, centres: Sequence[ot.Point], blocks: int) -> float:
    """Importance sampling from standard normal laws at these `centres`."""
    laws = [ot.Normal(centre, [1.0] * len(centre)) for centre in centres]
    experiment = ot.ImportanceSamplingExperiment(laws[0] if len(laws) == 1 else ot.Mixture(laws))
    return finish(ot.ProbabilitySimulationAlgorithm(event, experiment), blocks)
