"""Scores and progress as sentences."""

from __future__ import annotations

from ..fits.comparison import SceneComparison
from ..results.record import Summary
from ..running.job import Status

# The usual rule of thumb: within this much AICc, the data support both models.
_CLEAR_LEAD = 2


def progress(status: Status) -> str:
    stage = status.message[:1].upper() + status.message[1:]
    facts = [*_counted(status.block_count, "block"), f"{status.seconds:.0f} s"]
    return f"{stage}: {', '.join(facts)}.\n{_score(status.aicc, status.tensor_aicc)}".strip()


def summary(fit: Summary) -> str:
    facts = _counted(fit.block_count or None, "block") + _counted(fit.fascicle_count or None, "fascicle")
    facts += [f"{fit.seconds:.1f} s on {_device(fit.device)}", f"noise level {fit.sigma:.3g}"]
    score = _score(fit.aicc, None if fit.model == "tensor" else fit.tensor_aicc)
    return f"{', '.join(facts)}{', stopped early' if fit.stopped_early else ''}.\n{score}".strip()


def verdict(comparison: SceneComparison) -> str | None:
    lead = comparison.measurements["delta_aicc"].values[1]
    if lead is None:
        return None
    best, second = comparison.names[:2]
    if lead < _CLEAR_LEAD:
        return f"'{best}' and '{second}' are too close to call: their AICc differ by {lead:.1f}."
    return f"'{best}' has the lowest AICc, {lead:,.0f} below that of '{second}'."


def _counted(count: int | None, noun: str) -> list[str]:
    return [] if count is None else [f"1 {noun}" if count == 1 else f"{count} {noun}s"]


def _device(name: str) -> str:
    return "the CPU" if name == "cpu" else f"the GPU ({name})"


def _score(aicc: float | None, tensor: float | None) -> str:
    if aicc is None:
        return ""
    if tensor is None:
        return f"AICc {aicc:,.0f}."
    verdict = "better" if aicc <= tensor else "worse"
    return f"AICc {aicc:,.0f}: {verdict} than the tensor's {tensor:,.0f} by {abs(tensor - aicc):,.0f}."
