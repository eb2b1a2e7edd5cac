from . import imaging_pb2 as _imaging_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
OPTION_KIND_CHOICE: OptionKind
OPTION_KIND_INTEGER: OptionKind
OPTION_KIND_NUMBER: OptionKind
OPTION_KIND_TEXT: OptionKind
OPTION_KIND_UNSPECIFIED: OptionKind

class FileHeader(_message.Message):
    __slots__ = ["name", "size"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    name: str
    size: int
    def __init__(self, name: _Optional[str] = ..., size: _Optional[int] = ...) -> None: ...

class FilePiece(_message.Message):
    __slots__ = ["chunk", "header"]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    chunk: _imaging_pb2.Chunk
    header: FileHeader
    def __init__(self, header: _Optional[_Union[FileHeader, _Mapping]] = ..., chunk: _Optional[_Union[_imaging_pb2.Chunk, _Mapping]] = ...) -> None: ...

class FitSettings(_message.Message):
    __slots__ = ["atlas", "avoid", "box", "device", "mask_id", "mask_label", "model", "more_mask_labels", "no_screening", "options", "preview", "samples", "scan_id", "seed", "sigma", "start_fit_id", "threads", "through", "time_limit"]
    class OptionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ATLAS_FIELD_NUMBER: _ClassVar[int]
    AVOID_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    MASK_ID_FIELD_NUMBER: _ClassVar[int]
    MASK_LABEL_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    MORE_MASK_LABELS_FIELD_NUMBER: _ClassVar[int]
    NO_SCREENING_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PREVIEW_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SCAN_ID_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    START_FIT_ID_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    THROUGH_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    atlas: str
    avoid: _containers.RepeatedCompositeFieldContainer[Waypoint]
    box: _imaging_pb2.Box
    device: str
    mask_id: str
    mask_label: int
    model: str
    more_mask_labels: _containers.RepeatedScalarFieldContainer[int]
    no_screening: bool
    options: _containers.ScalarMap[str, str]
    preview: bool
    samples: _containers.RepeatedCompositeFieldContainer[SampledImage]
    scan_id: str
    seed: int
    sigma: float
    start_fit_id: str
    threads: int
    through: _containers.RepeatedCompositeFieldContainer[Waypoint]
    time_limit: float
    def __init__(self, scan_id: _Optional[str] = ..., mask_id: _Optional[str] = ..., box: _Optional[_Union[_imaging_pb2.Box, _Mapping]] = ..., model: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ..., sigma: _Optional[float] = ..., seed: _Optional[int] = ..., threads: _Optional[int] = ..., preview: bool = ..., time_limit: _Optional[float] = ..., mask_label: _Optional[int] = ..., more_mask_labels: _Optional[_Iterable[int]] = ..., device: _Optional[str] = ..., start_fit_id: _Optional[str] = ..., atlas: _Optional[str] = ..., through: _Optional[_Iterable[_Union[Waypoint, _Mapping]]] = ..., avoid: _Optional[_Iterable[_Union[Waypoint, _Mapping]]] = ..., samples: _Optional[_Iterable[_Union[SampledImage, _Mapping]]] = ..., no_screening: bool = ...) -> None: ...

class FitSummary(_message.Message):
    __slots__ = ["aicc", "block_count", "device", "fascicle_count", "file_names", "fit_id", "k", "line_sets", "maps", "model", "n", "neg_log_likelihood", "seconds", "sigma", "stopped_early", "surfaces", "tables", "tensor_aicc", "warnings"]
    AICC_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    FASCICLE_COUNT_FIELD_NUMBER: _ClassVar[int]
    FILE_NAMES_FIELD_NUMBER: _ClassVar[int]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    K_FIELD_NUMBER: _ClassVar[int]
    LINE_SETS_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    NEG_LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    N_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    STOPPED_EARLY_FIELD_NUMBER: _ClassVar[int]
    SURFACES_FIELD_NUMBER: _ClassVar[int]
    TABLES_FIELD_NUMBER: _ClassVar[int]
    TENSOR_AICC_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    aicc: float
    block_count: int
    device: str
    fascicle_count: int
    file_names: _containers.RepeatedScalarFieldContainer[str]
    fit_id: str
    k: int
    line_sets: _containers.RepeatedCompositeFieldContainer[ResultInfo]
    maps: _containers.RepeatedCompositeFieldContainer[MapInfo]
    model: str
    n: int
    neg_log_likelihood: float
    seconds: float
    sigma: float
    stopped_early: bool
    surfaces: _containers.RepeatedCompositeFieldContainer[ResultInfo]
    tables: _containers.RepeatedCompositeFieldContainer[ResultInfo]
    tensor_aicc: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, fit_id: _Optional[str] = ..., model: _Optional[str] = ..., k: _Optional[int] = ..., n: _Optional[int] = ..., sigma: _Optional[float] = ..., neg_log_likelihood: _Optional[float] = ..., aicc: _Optional[float] = ..., tensor_aicc: _Optional[float] = ..., seconds: _Optional[float] = ..., stopped_early: bool = ..., block_count: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ..., maps: _Optional[_Iterable[_Union[MapInfo, _Mapping]]] = ..., file_names: _Optional[_Iterable[str]] = ..., fascicle_count: _Optional[int] = ..., device: _Optional[str] = ..., tables: _Optional[_Iterable[_Union[ResultInfo, _Mapping]]] = ..., surfaces: _Optional[_Iterable[_Union[ResultInfo, _Mapping]]] = ..., line_sets: _Optional[_Iterable[_Union[ResultInfo, _Mapping]]] = ...) -> None: ...

class HistoryPoint(_message.Message):
    __slots__ = ["aicc", "block_count", "seconds"]
    AICC_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    aicc: float
    block_count: int
    seconds: float
    def __init__(self, seconds: _Optional[float] = ..., aicc: _Optional[float] = ..., block_count: _Optional[int] = ...) -> None: ...

class MapInfo(_message.Message):
    __slots__ = ["description", "name", "volume_count"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VOLUME_COUNT_FIELD_NUMBER: _ClassVar[int]
    description: str
    name: str
    volume_count: int
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., volume_count: _Optional[int] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ["name", "options", "summary"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _containers.RepeatedCompositeFieldContainer[ModelOption]
    summary: str
    def __init__(self, name: _Optional[str] = ..., summary: _Optional[str] = ..., options: _Optional[_Iterable[_Union[ModelOption, _Mapping]]] = ...) -> None: ...

class ModelOption(_message.Message):
    __slots__ = ["choices", "default_value", "help", "kind", "maximum", "minimum", "name"]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    MAXIMUM_FIELD_NUMBER: _ClassVar[int]
    MINIMUM_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    choices: _containers.RepeatedScalarFieldContainer[str]
    default_value: str
    help: str
    kind: OptionKind
    maximum: float
    minimum: float
    name: str
    def __init__(self, name: _Optional[str] = ..., help: _Optional[str] = ..., kind: _Optional[_Union[OptionKind, str]] = ..., default_value: _Optional[str] = ..., choices: _Optional[_Iterable[str]] = ..., minimum: _Optional[float] = ..., maximum: _Optional[float] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ["aicc", "block_count", "has_preview", "seconds", "stage", "tensor_aicc", "warnings"]
    AICC_FIELD_NUMBER: _ClassVar[int]
    BLOCK_COUNT_FIELD_NUMBER: _ClassVar[int]
    HAS_PREVIEW_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    TENSOR_AICC_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    aicc: float
    block_count: int
    has_preview: bool
    seconds: float
    stage: str
    tensor_aicc: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, stage: _Optional[str] = ..., seconds: _Optional[float] = ..., aicc: _Optional[float] = ..., tensor_aicc: _Optional[float] = ..., block_count: _Optional[int] = ..., has_preview: bool = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ResultInfo(_message.Message):
    __slots__ = ["description", "name"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    description: str
    name: str
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...

class SampledImage(_message.Message):
    __slots__ = ["mask_id", "name"]
    MASK_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    mask_id: str
    name: str
    def __init__(self, name: _Optional[str] = ..., mask_id: _Optional[str] = ...) -> None: ...

class TractBatch(_message.Message):
    __slots__ = ["name", "point_counts", "points"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    POINT_COUNTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    point_counts: _containers.RepeatedScalarFieldContainer[int]
    points: bytes
    def __init__(self, point_counts: _Optional[_Iterable[int]] = ..., points: _Optional[bytes] = ..., name: _Optional[str] = ...) -> None: ...

class Waypoint(_message.Message):
    __slots__ = ["ball", "box", "mask_id"]
    BALL_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    MASK_ID_FIELD_NUMBER: _ClassVar[int]
    ball: _imaging_pb2.Ball
    box: _imaging_pb2.Box
    mask_id: str
    def __init__(self, mask_id: _Optional[str] = ..., ball: _Optional[_Union[_imaging_pb2.Ball, _Mapping]] = ..., box: _Optional[_Union[_imaging_pb2.Box, _Mapping]] = ...) -> None: ...

class OptionKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
