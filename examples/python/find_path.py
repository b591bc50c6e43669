"""Asks a running `srte serve` for a path. docs/reference/api.md says how to generate the modules that it imports.

python3 find_path.py 127.0.0.1:50051 NETWORK FROM TO MAX_DELAY_MS
"""

import sys

import grpc
from srte.v1 import network_pb2, path_pb2, path_pb2_grpc


def main(address: str, network: str, source: str, destination: str, max_delay_ms: str) -> int:
    request = path_pb2.FindPathRequest(
        network=network_pb2.RevisionRef(name=network),
        to=destination,
        goal=path_pb2.PathGoal(max_delay_us=round(1000 * float(max_delay_ms))),
        # "from" is a keyword in Python.
        **{"from": source},
    )
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        try:
            response = path_pb2_grpc.PathServiceStub(channel).FindPath(request, timeout=30)
        except grpc.RpcError as error:
            print(f"{error.code().name}: {error.details()}", file=sys.stderr)
            return 2

    if response.HasField("no_path"):
        print(f"no path: {response.no_path.message}")
        return 1
    print(f"cost {response.path.cost}, {response.path.delay_us / 1000} ms")
    for segment in response.path.segments:
        label = f", label {segment.label}" if segment.HasField("label") else ""
        kind = segment.WhichOneof("kind")
        print(f"  {kind} {getattr(segment, kind)}{label}")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 6 else __doc__)
