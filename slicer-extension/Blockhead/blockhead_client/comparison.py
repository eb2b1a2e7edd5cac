"""Fits ranked by AICc."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .files import decode_files
from .fit import Fit
from .images import Image, decode_image
from .transport import Transport, optional, responses
from .v1 import comparing_pb2
from .v1 import engine_service_pb2 as service


@dataclass(frozen=True)
class RankedFit:
    rank: int
    name: str
    fit: Fit
    k: int
    neg_log_likelihood: float
    aicc: float | None
    delta_aicc: float | None
    """Above the lowest AICc."""
    bic: float
    best_share: float
    """The part of the region's voxels in which this fit is the best."""
    rmspe: float | None = None
    """With a truth: the root mean square of predicted minus true signal, over `Comparison.truth_s0`."""
    held_out_neg_log_likelihood: float | None = None
    """With folds: how well refits predict the samples that were kept from them."""
    held_out_rmse: float | None = None
    repeat_neg_log_likelihood: float | None = None
    """With a repeat: how well the fit predicts it."""
    repeat_relative_rmse: float | None = None
    """Below 1, the fit predicts the repeat better than the fitted scan does."""


@dataclass(frozen=True, eq=False)
class Comparison:
    ranking: list[RankedFit]
    """Best first."""
    n: int
    sigma: float
    warnings: list[str]
    best_model: Image = field(repr=False)
    """The rank of each voxel's best fit, and zero outside the region."""
    html: str | None = field(repr=False)
    """The self-contained report, if it was asked for."""
    truth_s0: float | None = None


def compare(
    transport: Transport, fits: Mapping[str, Fit] | Iterable[Fit], request: service.CompareRequest
) -> Comparison:
    named = fits if isinstance(fits, Mapping) else _named_by_model(fits)
    request.fits.extend(comparing_pb2.NamedFit(fit_id=fit.id, name=name) for name, fit in named.items())
    first, *rest = responses(transport, "Compare", [request])
    files = decode_files(r.html for r in rest if r.HasField("html"))
    return Comparison(
        ranking=[_ranked(rank, row, named[row.name]) for rank, row in enumerate(first.ranking.fits, 1)],
        n=first.ranking.n,
        sigma=first.ranking.sigma,
        warnings=list(first.ranking.warnings),
        best_model=decode_image(r.best_model for r in rest if r.HasField("best_model")),
        html=next((content.decode() for content in files.values()), None),
        truth_s0=optional(first.ranking, "truth_s0"),
    )


def _named_by_model(fits: Iterable[Fit]) -> dict[str, Fit]:
    seen: Counter[str] = Counter()
    named = {}
    for fit in fits:
        seen[fit.model] += 1
        named[fit.model if seen[fit.model] == 1 else f"{fit.model} {seen[fit.model]}"] = fit
    return named


def _ranked(rank: int, row: comparing_pb2.RankedFit, fit: Fit) -> RankedFit:
    maybe = {f.name: optional(row, f.name) for f in row.DESCRIPTOR.fields if f.containing_oneof}
    return RankedFit(
        rank, row.name, fit, row.k, row.neg_log_likelihood, bic=row.bic, best_share=row.best_share, **maybe
    )
