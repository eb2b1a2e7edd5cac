from . import blocks_pb2 as _blocks_pb2
from . import comparing_pb2 as _comparing_pb2
from . import fitting_pb2 as _fitting_pb2
from . import imaging_pb2 as _imaging_pb2
from . import shapes_pb2 as _shapes_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ChooseSeriesRequest(_message.Message):
    __slots__ = ["exit_status", "files", "has_table", "log", "name", "series"]
    class FilesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bytes
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ...) -> None: ...
    EXIT_STATUS_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    HAS_TABLE_FIELD_NUMBER: _ClassVar[int]
    LOG_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    exit_status: int
    files: _containers.ScalarMap[str, bytes]
    has_table: bool
    log: str
    name: str
    series: str
    def __init__(self, name: _Optional[str] = ..., series: _Optional[str] = ..., has_table: bool = ..., exit_status: _Optional[int] = ..., log: _Optional[str] = ..., files: _Optional[_Mapping[str, bytes]] = ...) -> None: ...

class ChooseSeriesResponse(_message.Message):
    __slots__ = ["shown_stem", "stem", "warnings"]
    SHOWN_STEM_FIELD_NUMBER: _ClassVar[int]
    STEM_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    shown_stem: str
    stem: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, stem: _Optional[str] = ..., shown_stem: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class CompareRequest(_message.Message):
    __slots__ = ["fits", "folds", "html", "repeat_scan_id", "scan_id", "threads", "truth_s0", "truth_scan_id"]
    FITS_FIELD_NUMBER: _ClassVar[int]
    FOLDS_FIELD_NUMBER: _ClassVar[int]
    HTML_FIELD_NUMBER: _ClassVar[int]
    REPEAT_SCAN_ID_FIELD_NUMBER: _ClassVar[int]
    SCAN_ID_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    TRUTH_S0_FIELD_NUMBER: _ClassVar[int]
    TRUTH_SCAN_ID_FIELD_NUMBER: _ClassVar[int]
    fits: _containers.RepeatedCompositeFieldContainer[_comparing_pb2.NamedFit]
    folds: int
    html: bool
    repeat_scan_id: str
    scan_id: str
    threads: int
    truth_s0: float
    truth_scan_id: str
    def __init__(self, fits: _Optional[_Iterable[_Union[_comparing_pb2.NamedFit, _Mapping]]] = ..., html: bool = ..., scan_id: _Optional[str] = ..., folds: _Optional[int] = ..., repeat_scan_id: _Optional[str] = ..., truth_scan_id: _Optional[str] = ..., truth_s0: _Optional[float] = ..., threads: _Optional[int] = ...) -> None: ...

class CompareResponse(_message.Message):
    __slots__ = ["best_model", "html", "ranking"]
    BEST_MODEL_FIELD_NUMBER: _ClassVar[int]
    HTML_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    best_model: _imaging_pb2.ImagePiece
    html: _fitting_pb2.FilePiece
    ranking: _comparing_pb2.Ranking
    def __init__(self, ranking: _Optional[_Union[_comparing_pb2.Ranking, _Mapping]] = ..., best_model: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ..., html: _Optional[_Union[_fitting_pb2.FilePiece, _Mapping]] = ...) -> None: ...

class FitRequest(_message.Message):
    __slots__ = ["atlas_file", "initial_blocks", "settings", "tracts"]
    ATLAS_FILE_FIELD_NUMBER: _ClassVar[int]
    INITIAL_BLOCKS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    TRACTS_FIELD_NUMBER: _ClassVar[int]
    atlas_file: _fitting_pb2.FilePiece
    initial_blocks: _blocks_pb2.BlockBatch
    settings: _fitting_pb2.FitSettings
    tracts: _fitting_pb2.TractBatch
    def __init__(self, settings: _Optional[_Union[_fitting_pb2.FitSettings, _Mapping]] = ..., initial_blocks: _Optional[_Union[_blocks_pb2.BlockBatch, _Mapping]] = ..., tracts: _Optional[_Union[_fitting_pb2.TractBatch, _Mapping]] = ..., atlas_file: _Optional[_Union[_fitting_pb2.FilePiece, _Mapping]] = ...) -> None: ...

class FitResponse(_message.Message):
    __slots__ = ["blocks", "fit_id", "mesh", "progress", "summary"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    MESH_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    blocks: _blocks_pb2.BlockBatch
    fit_id: str
    mesh: _blocks_pb2.MeshPiece
    progress: _fitting_pb2.Progress
    summary: _fitting_pb2.FitSummary
    def __init__(self, fit_id: _Optional[str] = ..., blocks: _Optional[_Union[_blocks_pb2.BlockBatch, _Mapping]] = ..., mesh: _Optional[_Union[_blocks_pb2.MeshPiece, _Mapping]] = ..., progress: _Optional[_Union[_fitting_pb2.Progress, _Mapping]] = ..., summary: _Optional[_Union[_fitting_pb2.FitSummary, _Mapping]] = ...) -> None: ...

class GetBlockTableRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetBlockTableResponse(_message.Message):
    __slots__ = ["table"]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    table: _blocks_pb2.TablePiece
    def __init__(self, table: _Optional[_Union[_blocks_pb2.TablePiece, _Mapping]] = ...) -> None: ...

class GetBlocksRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetBlocksResponse(_message.Message):
    __slots__ = ["blocks"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    blocks: _blocks_pb2.BlockBatch
    def __init__(self, blocks: _Optional[_Union[_blocks_pb2.BlockBatch, _Mapping]] = ...) -> None: ...

class GetFascicleTableRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetFascicleTableResponse(_message.Message):
    __slots__ = ["table"]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    table: _blocks_pb2.TablePiece
    def __init__(self, table: _Optional[_Union[_blocks_pb2.TablePiece, _Mapping]] = ...) -> None: ...

class GetFasciclesRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetFasciclesResponse(_message.Message):
    __slots__ = ["fascicle"]
    FASCICLE_FIELD_NUMBER: _ClassVar[int]
    fascicle: _blocks_pb2.Fascicle
    def __init__(self, fascicle: _Optional[_Union[_blocks_pb2.Fascicle, _Mapping]] = ...) -> None: ...

class GetFilesRequest(_message.Message):
    __slots__ = ["fit_id", "names"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, fit_id: _Optional[str] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class GetFilesResponse(_message.Message):
    __slots__ = ["file"]
    FILE_FIELD_NUMBER: _ClassVar[int]
    file: _fitting_pb2.FilePiece
    def __init__(self, file: _Optional[_Union[_fitting_pb2.FilePiece, _Mapping]] = ...) -> None: ...

class GetFitRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetFitResponse(_message.Message):
    __slots__ = ["summary"]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    summary: _fitting_pb2.FitSummary
    def __init__(self, summary: _Optional[_Union[_fitting_pb2.FitSummary, _Mapping]] = ...) -> None: ...

class GetHistoryRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetHistoryResponse(_message.Message):
    __slots__ = ["points"]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[_fitting_pb2.HistoryPoint]
    def __init__(self, points: _Optional[_Iterable[_Union[_fitting_pb2.HistoryPoint, _Mapping]]] = ...) -> None: ...

class GetLinesRequest(_message.Message):
    __slots__ = ["fit_id", "name"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    name: str
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetLinesResponse(_message.Message):
    __slots__ = ["shape"]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    shape: _shapes_pb2.ShapePiece
    def __init__(self, shape: _Optional[_Union[_shapes_pb2.ShapePiece, _Mapping]] = ...) -> None: ...

class GetMapRequest(_message.Message):
    __slots__ = ["crop", "fit_id", "name"]
    CROP_FIELD_NUMBER: _ClassVar[int]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    crop: bool
    fit_id: str
    name: str
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ..., crop: bool = ...) -> None: ...

class GetMapResponse(_message.Message):
    __slots__ = ["image"]
    IMAGE_FIELD_NUMBER: _ClassVar[int]
    image: _imaging_pb2.ImagePiece
    def __init__(self, image: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ...) -> None: ...

class GetMeshRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class GetMeshResponse(_message.Message):
    __slots__ = ["mesh"]
    MESH_FIELD_NUMBER: _ClassVar[int]
    mesh: _blocks_pb2.MeshPiece
    def __init__(self, mesh: _Optional[_Union[_blocks_pb2.MeshPiece, _Mapping]] = ...) -> None: ...

class GetRegionAveragesRequest(_message.Message):
    __slots__ = ["fit_id", "mask_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    MASK_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    mask_id: str
    def __init__(self, fit_id: _Optional[str] = ..., mask_id: _Optional[str] = ...) -> None: ...

class GetRegionAveragesResponse(_message.Message):
    __slots__ = ["table"]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    table: _blocks_pb2.TablePiece
    def __init__(self, table: _Optional[_Union[_blocks_pb2.TablePiece, _Mapping]] = ...) -> None: ...

class GetSurfaceRequest(_message.Message):
    __slots__ = ["fit_id", "name"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    name: str
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetSurfaceResponse(_message.Message):
    __slots__ = ["shape"]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    shape: _shapes_pb2.ShapePiece
    def __init__(self, shape: _Optional[_Union[_shapes_pb2.ShapePiece, _Mapping]] = ...) -> None: ...

class GetTableRequest(_message.Message):
    __slots__ = ["fit_id", "name"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    name: str
    def __init__(self, fit_id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetTableResponse(_message.Message):
    __slots__ = ["table"]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    table: _blocks_pb2.TablePiece
    def __init__(self, table: _Optional[_Union[_blocks_pb2.TablePiece, _Mapping]] = ...) -> None: ...

class GetVersionRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetVersionResponse(_message.Message):
    __slots__ = ["version"]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    version: str
    def __init__(self, version: _Optional[str] = ...) -> None: ...

class ListModelsRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class ListModelsResponse(_message.Message):
    __slots__ = ["models"]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[_fitting_pb2.Model]
    def __init__(self, models: _Optional[_Iterable[_Union[_fitting_pb2.Model, _Mapping]]] = ...) -> None: ...

class LoadFitRequest(_message.Message):
    __slots__ = ["file"]
    FILE_FIELD_NUMBER: _ClassVar[int]
    file: _fitting_pb2.FilePiece
    def __init__(self, file: _Optional[_Union[_fitting_pb2.FilePiece, _Mapping]] = ...) -> None: ...

class LoadFitResponse(_message.Message):
    __slots__ = ["summary"]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    summary: _fitting_pb2.FitSummary
    def __init__(self, summary: _Optional[_Union[_fitting_pb2.FitSummary, _Mapping]] = ...) -> None: ...

class MakePhantomRequest(_message.Message):
    __slots__ = ["b_value", "name", "seed", "sigma", "tissue"]
    B_VALUE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    TISSUE_FIELD_NUMBER: _ClassVar[int]
    b_value: float
    name: str
    seed: int
    sigma: float
    tissue: bool
    def __init__(self, name: _Optional[str] = ..., b_value: _Optional[float] = ..., sigma: _Optional[float] = ..., seed: _Optional[int] = ..., tissue: bool = ...) -> None: ...

class MakePhantomResponse(_message.Message):
    __slots__ = ["blocks", "mask", "scan"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    MASK_FIELD_NUMBER: _ClassVar[int]
    SCAN_FIELD_NUMBER: _ClassVar[int]
    blocks: _blocks_pb2.BlockBatch
    mask: _imaging_pb2.ImagePiece
    scan: _imaging_pb2.ScanPiece
    def __init__(self, scan: _Optional[_Union[_imaging_pb2.ScanPiece, _Mapping]] = ..., mask: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ..., blocks: _Optional[_Union[_blocks_pb2.BlockBatch, _Mapping]] = ...) -> None: ...

class ReadScanRequest(_message.Message):
    __slots__ = ["file", "names"]
    FILE_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    file: _fitting_pb2.FilePiece
    names: ScanFileNames
    def __init__(self, names: _Optional[_Union[ScanFileNames, _Mapping]] = ..., file: _Optional[_Union[_fitting_pb2.FilePiece, _Mapping]] = ...) -> None: ...

class ReadScanResponse(_message.Message):
    __slots__ = ["scan"]
    SCAN_FIELD_NUMBER: _ClassVar[int]
    scan: _imaging_pb2.ScanPiece
    def __init__(self, scan: _Optional[_Union[_imaging_pb2.ScanPiece, _Mapping]] = ...) -> None: ...

class ReleaseRequest(_message.Message):
    __slots__ = ["id"]
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class ReleaseResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class RenderRequest(_message.Message):
    __slots__ = ["blocks", "settings"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    blocks: _blocks_pb2.BlockBatch
    settings: RenderSettings
    def __init__(self, settings: _Optional[_Union[RenderSettings, _Mapping]] = ..., blocks: _Optional[_Union[_blocks_pb2.BlockBatch, _Mapping]] = ...) -> None: ...

class RenderResponse(_message.Message):
    __slots__ = ["image"]
    IMAGE_FIELD_NUMBER: _ClassVar[int]
    image: _imaging_pb2.ImagePiece
    def __init__(self, image: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ...) -> None: ...

class RenderSettings(_message.Message):
    __slots__ = ["gradients", "grid"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    gradients: _imaging_pb2.GradientTable
    grid: _imaging_pb2.Grid
    def __init__(self, grid: _Optional[_Union[_imaging_pb2.Grid, _Mapping]] = ..., gradients: _Optional[_Union[_imaging_pb2.GradientTable, _Mapping]] = ...) -> None: ...

class ScanFileNames(_message.Message):
    __slots__ = ["bval", "bvec", "grad", "scan"]
    BVAL_FIELD_NUMBER: _ClassVar[int]
    BVEC_FIELD_NUMBER: _ClassVar[int]
    GRAD_FIELD_NUMBER: _ClassVar[int]
    SCAN_FIELD_NUMBER: _ClassVar[int]
    bval: str
    bvec: str
    grad: str
    scan: str
    def __init__(self, scan: _Optional[str] = ..., bval: _Optional[str] = ..., bvec: _Optional[str] = ..., grad: _Optional[str] = ...) -> None: ...

class StopFitRequest(_message.Message):
    __slots__ = ["fit_id"]
    FIT_ID_FIELD_NUMBER: _ClassVar[int]
    fit_id: str
    def __init__(self, fit_id: _Optional[str] = ...) -> None: ...

class StopFitResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class UploadMaskRequest(_message.Message):
    __slots__ = ["image"]
    IMAGE_FIELD_NUMBER: _ClassVar[int]
    image: _imaging_pb2.ImagePiece
    def __init__(self, image: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ...) -> None: ...

class UploadMaskResponse(_message.Message):
    __slots__ = ["mask_id"]
    MASK_ID_FIELD_NUMBER: _ClassVar[int]
    mask_id: str
    def __init__(self, mask_id: _Optional[str] = ...) -> None: ...

class UploadScanRequest(_message.Message):
    __slots__ = ["gradients", "image"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    IMAGE_FIELD_NUMBER: _ClassVar[int]
    gradients: _imaging_pb2.GradientTable
    image: _imaging_pb2.ImagePiece
    def __init__(self, gradients: _Optional[_Union[_imaging_pb2.GradientTable, _Mapping]] = ..., image: _Optional[_Union[_imaging_pb2.ImagePiece, _Mapping]] = ...) -> None: ...

class UploadScanResponse(_message.Message):
    __slots__ = ["scan_id", "warnings"]
    SCAN_ID_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    scan_id: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, scan_id: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
