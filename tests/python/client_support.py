"""Raw calls and waiting, for the tests of the client and the host."""

import time

from blockhead_client import BlockheadError
from blockhead_client.transport import response
from blockhead_client.v1 import engine_service_pb2 as service


def status_of(transport, method, *requests):
    request_class = getattr(service, f"{method}Request")
    try:
        response(transport, method, [request_class(**request) for request in requests])
    except BlockheadError as error:
        return error.status
    return "OK"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
