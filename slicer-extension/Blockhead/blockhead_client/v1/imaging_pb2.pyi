from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

AXIS_I: Axis
AXIS_J: Axis
AXIS_K: Axis
AXIS_UNSPECIFIED: Axis
AXIS_VOLUME: Axis
DESCRIPTOR: _descriptor.FileDescriptor
SAMPLE_TYPE_FLOAT32: SampleType
SAMPLE_TYPE_FLOAT64: SampleType
SAMPLE_TYPE_INT16: SampleType
SAMPLE_TYPE_INT32: SampleType
SAMPLE_TYPE_INT64: SampleType
SAMPLE_TYPE_INT8: SampleType
SAMPLE_TYPE_UINT16: SampleType
SAMPLE_TYPE_UINT32: SampleType
SAMPLE_TYPE_UINT64: SampleType
SAMPLE_TYPE_UINT8: SampleType
SAMPLE_TYPE_UNSPECIFIED: SampleType

class Ball(_message.Message):
    __slots__ = ["center", "radius"]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    RADIUS_FIELD_NUMBER: _ClassVar[int]
    center: Vector
    radius: float
    def __init__(self, center: _Optional[_Union[Vector, _Mapping]] = ..., radius: _Optional[float] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ["axes", "center", "size"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    axes: _containers.RepeatedCompositeFieldContainer[Vector]
    center: Vector
    size: Vector
    def __init__(self, center: _Optional[_Union[Vector, _Mapping]] = ..., axes: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., size: _Optional[_Union[Vector, _Mapping]] = ...) -> None: ...

class Chunk(_message.Message):
    __slots__ = ["data", "offset"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    offset: int
    def __init__(self, offset: _Optional[int] = ..., data: _Optional[bytes] = ...) -> None: ...

class GradientTable(_message.Message):
    __slots__ = ["b_values", "directions_ras"]
    B_VALUES_FIELD_NUMBER: _ClassVar[int]
    DIRECTIONS_RAS_FIELD_NUMBER: _ClassVar[int]
    b_values: _containers.RepeatedScalarFieldContainer[float]
    directions_ras: _containers.RepeatedCompositeFieldContainer[Vector]
    def __init__(self, b_values: _Optional[_Iterable[float]] = ..., directions_ras: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ...) -> None: ...

class Grid(_message.Message):
    __slots__ = ["shape", "voxel_to_ras"]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VOXEL_TO_RAS_FIELD_NUMBER: _ClassVar[int]
    shape: _containers.RepeatedScalarFieldContainer[int]
    voxel_to_ras: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., voxel_to_ras: _Optional[_Iterable[float]] = ...) -> None: ...

class ImageHeader(_message.Message):
    __slots__ = ["axis_order", "grid", "intercept", "sample_type", "slope", "volume_count"]
    AXIS_ORDER_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    INTERCEPT_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_TYPE_FIELD_NUMBER: _ClassVar[int]
    SLOPE_FIELD_NUMBER: _ClassVar[int]
    VOLUME_COUNT_FIELD_NUMBER: _ClassVar[int]
    axis_order: _containers.RepeatedScalarFieldContainer[Axis]
    grid: Grid
    intercept: float
    sample_type: SampleType
    slope: float
    volume_count: int
    def __init__(self, grid: _Optional[_Union[Grid, _Mapping]] = ..., volume_count: _Optional[int] = ..., sample_type: _Optional[_Union[SampleType, str]] = ..., axis_order: _Optional[_Iterable[_Union[Axis, str]]] = ..., slope: _Optional[float] = ..., intercept: _Optional[float] = ...) -> None: ...

class ImagePiece(_message.Message):
    __slots__ = ["chunk", "header"]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    chunk: Chunk
    header: ImageHeader
    def __init__(self, header: _Optional[_Union[ImageHeader, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ...) -> None: ...

class ScanPiece(_message.Message):
    __slots__ = ["gradients", "image", "warning"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    IMAGE_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    gradients: GradientTable
    image: ImagePiece
    warning: str
    def __init__(self, warning: _Optional[str] = ..., gradients: _Optional[_Union[GradientTable, _Mapping]] = ..., image: _Optional[_Union[ImagePiece, _Mapping]] = ...) -> None: ...

class Vector(_message.Message):
    __slots__ = ["x", "y", "z"]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    Z_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    z: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ..., z: _Optional[float] = ...) -> None: ...

class SampleType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Axis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
