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


def compare(
    transport: Transport, fits: Mapping[str, Fit] | Iterable[Fit], html: bool, scan_id: str
) -> Comparison:
    named = fits if isinstance(fits, Mapping) else _named_by_model(fits)
    asked = [comparing_pb2.NamedFit(fit_id=fit.id, name=name) for name, fit in named.items()]
    request = service.CompareRequest(fits=asked, html=html, scan_id=scan_id)
    first, *rest = responses(transport, "Compare", [request])
    files = decode_files(r.html for r in rest if r.HasField("html"))
    return Comparison(
        ranking=[_ranked(rank, row, named[row.name]) for rank, row in enumerate(first.ranking.fits, 1)],
        n=first.ranking.n,
        sigma=first.ranking.sigma,
        warnings=list(first.ranking.warnings),
        best_model=decode_image(r.best_model for r in rest if r.HasField("best_model")),
        html=next((content.decode() for content in files.values()), None),
    )


def _named_by_model(fits: Iterable[Fit]) -> dict[str, Fit]:
    seen: Counter[str] = Counter()
    named = {}
    for fit in fits:
        seen[fit.model] += 1
        named[fit.model if seen[fit.model] == 1 else f"{fit.model} {seen[fit.model]}"] = fit
    return named


def _ranked(rank: int, row: comparing_pb2.RankedFit, fit: Fit) -> RankedFit:
    aicc, delta = optional(row, "aicc"), optional(row, "delta_aicc")
    return RankedFit(rank, row.name, fit, row.k, row.neg_log_likelihood, aicc, delta, row.bic, row.best_share)
