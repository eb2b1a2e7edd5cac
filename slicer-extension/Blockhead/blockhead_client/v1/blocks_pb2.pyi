from . import imaging_pb2 as _imaging_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Block(_message.Message):
    __slots__ = ["axes", "bend_y", "bend_z", "center", "fa", "fa_error", "fascicle", "importance", "md", "md_error", "roundness", "s0", "s0_error", "size", "softness", "taper_y", "taper_z"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    BEND_Y_FIELD_NUMBER: _ClassVar[int]
    BEND_Z_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    FASCICLE_FIELD_NUMBER: _ClassVar[int]
    FA_ERROR_FIELD_NUMBER: _ClassVar[int]
    FA_FIELD_NUMBER: _ClassVar[int]
    IMPORTANCE_FIELD_NUMBER: _ClassVar[int]
    MD_ERROR_FIELD_NUMBER: _ClassVar[int]
    MD_FIELD_NUMBER: _ClassVar[int]
    ROUNDNESS_FIELD_NUMBER: _ClassVar[int]
    S0_ERROR_FIELD_NUMBER: _ClassVar[int]
    S0_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    SOFTNESS_FIELD_NUMBER: _ClassVar[int]
    TAPER_Y_FIELD_NUMBER: _ClassVar[int]
    TAPER_Z_FIELD_NUMBER: _ClassVar[int]
    axes: _containers.RepeatedCompositeFieldContainer[_imaging_pb2.Vector]
    bend_y: float
    bend_z: float
    center: _imaging_pb2.Vector
    fa: float
    fa_error: float
    fascicle: int
    importance: float
    md: float
    md_error: float
    roundness: float
    s0: float
    s0_error: float
    size: _imaging_pb2.Vector
    softness: float
    taper_y: float
    taper_z: float
    def __init__(self, center: _Optional[_Union[_imaging_pb2.Vector, _Mapping]] = ..., axes: _Optional[_Iterable[_Union[_imaging_pb2.Vector, _Mapping]]] = ..., size: _Optional[_Union[_imaging_pb2.Vector, _Mapping]] = ..., s0: _Optional[float] = ..., md: _Optional[float] = ..., fa: _Optional[float] = ..., importance: _Optional[float] = ..., bend_y: _Optional[float] = ..., bend_z: _Optional[float] = ..., roundness: _Optional[float] = ..., taper_y: _Optional[float] = ..., taper_z: _Optional[float] = ..., s0_error: _Optional[float] = ..., md_error: _Optional[float] = ..., fa_error: _Optional[float] = ..., fascicle: _Optional[int] = ..., softness: _Optional[float] = ...) -> None: ...

class BlockBatch(_message.Message):
    __slots__ = ["blocks"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    def __init__(self, blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ["description", "is_text", "name", "texts", "unit", "values"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    IS_TEXT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    description: str
    is_text: bool
    name: str
    texts: _containers.RepeatedScalarFieldContainer[str]
    unit: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., description: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ..., texts: _Optional[_Iterable[str]] = ..., is_text: bool = ...) -> None: ...

class Fascicle(_message.Message):
    __slots__ = ["block_numbers", "branch_of", "profile"]
    BLOCK_NUMBERS_FIELD_NUMBER: _ClassVar[int]
    BRANCH_OF_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    block_numbers: _containers.RepeatedScalarFieldContainer[int]
    branch_of: int
    profile: _containers.RepeatedCompositeFieldContainer[Station]
    def __init__(self, block_numbers: _Optional[_Iterable[int]] = ..., branch_of: _Optional[int] = ..., profile: _Optional[_Iterable[_Union[Station, _Mapping]]] = ...) -> None: ...

class MeshPiece(_message.Message):
    __slots__ = ["block_of_streak", "block_of_triangle", "fibre_of_triangle_ras", "points_ras", "streaks_ras", "stretch_of_triangle", "triangles"]
    BLOCK_OF_STREAK_FIELD_NUMBER: _ClassVar[int]
    BLOCK_OF_TRIANGLE_FIELD_NUMBER: _ClassVar[int]
    FIBRE_OF_TRIANGLE_RAS_FIELD_NUMBER: _ClassVar[int]
    POINTS_RAS_FIELD_NUMBER: _ClassVar[int]
    STREAKS_RAS_FIELD_NUMBER: _ClassVar[int]
    STRETCH_OF_TRIANGLE_FIELD_NUMBER: _ClassVar[int]
    TRIANGLES_FIELD_NUMBER: _ClassVar[int]
    block_of_streak: bytes
    block_of_triangle: bytes
    fibre_of_triangle_ras: bytes
    points_ras: bytes
    streaks_ras: bytes
    stretch_of_triangle: bytes
    triangles: bytes
    def __init__(self, points_ras: _Optional[bytes] = ..., triangles: _Optional[bytes] = ..., block_of_triangle: _Optional[bytes] = ..., fibre_of_triangle_ras: _Optional[bytes] = ..., stretch_of_triangle: _Optional[bytes] = ..., streaks_ras: _Optional[bytes] = ..., block_of_streak: _Optional[bytes] = ...) -> None: ...

class Station(_message.Message):
    __slots__ = ["ad", "distance", "fa", "md", "position", "rd"]
    AD_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    FA_FIELD_NUMBER: _ClassVar[int]
    MD_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    RD_FIELD_NUMBER: _ClassVar[int]
    ad: float
    distance: float
    fa: float
    md: float
    position: _imaging_pb2.Vector
    rd: float
    def __init__(self, position: _Optional[_Union[_imaging_pb2.Vector, _Mapping]] = ..., distance: _Optional[float] = ..., fa: _Optional[float] = ..., md: _Optional[float] = ..., ad: _Optional[float] = ..., rd: _Optional[float] = ...) -> None: ...

class TablePiece(_message.Message):
    __slots__ = ["columns"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedCompositeFieldContainer[Column]
    def __init__(self, columns: _Optional[_Iterable[_Union[Column, _Mapping]]] = ...) -> None: ...
