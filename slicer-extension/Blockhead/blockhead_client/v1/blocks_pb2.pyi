from . import imaging_pb2 as _imaging_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Block(_message.Message):
    __slots__ = ["axes", "center", "fa", "importance", "md", "s0", "size"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    FA_FIELD_NUMBER: _ClassVar[int]
    IMPORTANCE_FIELD_NUMBER: _ClassVar[int]
    MD_FIELD_NUMBER: _ClassVar[int]
    S0_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    axes: _containers.RepeatedCompositeFieldContainer[_imaging_pb2.Vector]
    center: _imaging_pb2.Vector
    fa: float
    importance: float
    md: float
    s0: float
    size: _imaging_pb2.Vector
    def __init__(self, center: _Optional[_Union[_imaging_pb2.Vector, _Mapping]] = ..., axes: _Optional[_Iterable[_Union[_imaging_pb2.Vector, _Mapping]]] = ..., size: _Optional[_Union[_imaging_pb2.Vector, _Mapping]] = ..., s0: _Optional[float] = ..., md: _Optional[float] = ..., fa: _Optional[float] = ..., importance: _Optional[float] = ...) -> None: ...

class BlockBatch(_message.Message):
    __slots__ = ["blocks"]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    def __init__(self, blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ["description", "name", "unit", "values"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    description: str
    name: str
    unit: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., unit: _Optional[str] = ..., description: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class MeshPiece(_message.Message):
    __slots__ = ["block_of_triangle", "fibre_of_triangle_ras", "points_ras", "triangles"]
    BLOCK_OF_TRIANGLE_FIELD_NUMBER: _ClassVar[int]
    FIBRE_OF_TRIANGLE_RAS_FIELD_NUMBER: _ClassVar[int]
    POINTS_RAS_FIELD_NUMBER: _ClassVar[int]
    TRIANGLES_FIELD_NUMBER: _ClassVar[int]
    block_of_triangle: bytes
    fibre_of_triangle_ras: bytes
    points_ras: bytes
    triangles: bytes
    def __init__(self, points_ras: _Optional[bytes] = ..., triangles: _Optional[bytes] = ..., block_of_triangle: _Optional[bytes] = ..., fibre_of_triangle_ras: _Optional[bytes] = ...) -> None: ...

class TablePiece(_message.Message):
    __slots__ = ["columns"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedCompositeFieldContainer[Column]
    def __init__(self, columns: _Optional[_Iterable[_Union[Column, _Mapping]]] = ...) -> None: ...
