from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class NamedFit(_message.Message):
    __slots__ = ["fit_id", "name"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    name: str
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class RankedFit(_message.Message):
    __slots__ = ["aicc", "best_share", "bic", "delta_aicc", "fit_id", "held_out_neg_log_likelihood", "held_out_rmse", "k", "model", "name", "neg_log_likelihood", "repeat_neg_log_likelihood", "repeat_relative_rmse", "rmspe"]
    AICC_FIELD_NUMBER: _ClassVar[int]
    BEST_SHARE_FIELD_NUMBER: _ClassVar[int]
    BIC_FIELD_NUMBER: _ClassVar[int]
    DELTA_AICC_FIELD_NUMBER: _ClassVar[int]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_NEG_LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_RMSE_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEG_LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    REPEAT_NEG_LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    REPEAT_RELATIVE_RMSE_FIELD_NUMBER: _ClassVar[int]
    RMSPE_FIELD_NUMBER: _ClassVar[int]
    aicc: float
    best_share: float
    bic: float
    delta_aicc: float
    fit_id: str
    held_out_neg_log_likelihood: float
    held_out_rmse: float
    k: int
    model: str
    name: str
    neg_log_likelihood: float
    repeat_neg_log_likelihood: float
    repeat_relative_rmse: float
    rmspe: float
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ..., model: _Optional[str] = ..., k: _Optional[int] = ..., neg_log_likelihood: _Optional[float] = ..., aicc: _Optional[float] = ..., delta_aicc: _Optional[float] = ..., bic: _Optional[float] = ..., best_share: _Optional[float] = ..., rmspe: _Optional[float] = ..., held_out_neg_log_likelihood: _Optional[float] = ..., held_out_rmse: _Optional[float] = ..., repeat_neg_log_likelihood: _Optional[float] = ..., repeat_relative_rmse: _Optional[float] = ...) -> None: ...

class Ranking(_message.Message):
    __slots__ = ["fits", "n", "sigma", "truth_s0", "warnings"]
    FITS_FIELD_NUMBER: _ClassVar[int]
    N_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    TRUTH_S0_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    fits: _containers.RepeatedCompositeFieldContainer[RankedFit]
    n: int
    sigma: float
    truth_s0: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, fits: _Optional[_Iterable[_Union[RankedFit, _Mapping]]] = ..., n: _Optional[int] = ..., sigma: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., truth_s0: _Optional[float] = ...) -> None: ...
