"""What glTF drops or distorts, as the export carries it over."""
import sys
from typing import Any


def warn(text: str) -> None:
    print(f"exitance: warning: {text}", file=sys.stderr)


def feeder(socket: Any) -> Any:
    """The node that feeds an input, past any reroutes; or None."""
    node = socket.links[0].from_node if socket.is_linked else None
    return feeder(node.inputs[0]) if node and node.type == "REROUTE" else node


def surface_of(block: Any) -> Any:
    """The shader that Cycles takes for a material, lamp or world; or None."""
    output = block.use_nodes and block.node_tree and block.node_tree.get_output_node("CYCLES")
    return feeder(output.inputs["Surface"]) if output else None
