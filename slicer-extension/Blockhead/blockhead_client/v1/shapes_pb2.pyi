from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ShapePiece(_message.Message):
    __slots__ = ["colour", "point_counts", "points_ras", "triangles", "values"]
    COLOUR_FIELD_NUMBER: _ClassVar[int]
    POINTS_RAS_FIELD_NUMBER: _ClassVar[int]
    POINT_COUNTS_FIELD_NUMBER: _ClassVar[int]
    TRIANGLES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    colour: _containers.RepeatedScalarFieldContainer[float]
    point_counts: bytes
    points_ras: bytes
    triangles: bytes
    values: _containers.RepeatedCompositeFieldContainer[ShapeValues]
    def __init__(self, points_ras: _Optional[bytes] = ..., triangles: _Optional[bytes] = ..., point_counts: _Optional[bytes] = ..., values: _Optional[_Iterable[_Union[ShapeValues, _Mapping]]] = ..., colour: _Optional[_Iterable[float]] = ...) -> None: ...

class ShapeValues(_message.Message):
    __slots__ = ["name", "numbers", "width"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NUMBERS_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    name: str
    numbers: bytes
    width: int
    def __init__(self, name: _Optional[str] = ..., width: _Optional[int] = ..., numbers: _Optional[bytes] = ...) -> None: ...
