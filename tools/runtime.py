"""The network in onnxruntime, with the checkpoint's own 32-bit weights."""

import numpy as np
import onnxruntime  # type: ignore[import-untyped]
from lite0 import INPUT_SIDE, Convolution, Floats, Pixels, blocks, padding
from onnx import NodeProto, TensorProto, helper, numpy_helper


class Graph:
    """Each method adds nodes, and returns the name of their output."""

    def __init__(self) -> None:
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []

    def constant(self, values: Floats | float) -> str:
        self.constants.append(numpy_helper.from_array(np.asarray(values, np.float32), f"c{len(self.constants)}"))
        return self.constants[-1].name

    def node(self, operator: str, inputs: list[str], **attributes: int | list[int]) -> str:
        name = f"n{len(self.nodes)}"
        node = helper.make_node(operator, inputs, [name])
        node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
        self.nodes.append(node)
        return name

    def convolve(self, source: str, layer: Convolution, stride: int = 1, groups: int = 1) -> str:
        before, after = padding(layer.weights.shape[-1], stride)
        inputs = [source, self.constant(layer.weights), self.constant(layer.bias)]
        return self.node("Conv", inputs, strides=[stride] * 2, pads=[before, before, after, after], group=groups)

    def relu6(self, source: str) -> str:
        return self.node("Clip", [source, self.constant(0.0), self.constant(6.0)])


def model(wanted: tuple[int, ...] = (15,)) -> bytes:
    """The network with the outputs of the `wanted` blocks, counted from 0."""
    graph, outputs = Graph(), ["input"]
    for number, block in enumerate(blocks()):
        wide = graph.relu6(graph.convolve(outputs[-1], block.expand, stride=1 if number else 2))
        wide = graph.relu6(graph.convolve(wide, block.depthwise, block.stride, len(block.depthwise.bias)))
        narrow = graph.convolve(wide, block.project)
        outputs.append(graph.node("Add", [narrow, outputs[-1]]) if block.residual else narrow)
    source = helper.make_tensor_value_info("input", TensorProto.FLOAT, [1, 3, INPUT_SIDE, INPUT_SIDE])
    results = [helper.make_tensor_value_info(outputs[1 + number], TensorProto.FLOAT, None) for number in wanted]
    whole = helper.make_graph(graph.nodes, "lite0", [source], results, graph.constants)
    return bytes(
        helper.make_model(whole, opset_imports=[helper.make_opsetid("", 13)], ir_version=8).SerializeToString()
    )


class Runtime:
    """Runs a model on one thread."""

    def __init__(self, onnx: bytes) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.session = onnxruntime.InferenceSession(onnx, options, providers=["CPUExecutionProvider"])

    def run(self, tensor: Floats) -> list[Floats]:
        return list(self.session.run(None, {"input": tensor}))

    def layers(self, pixels: Pixels) -> list[Floats]:
        """Each by row, column and channel."""
        return [layer[0].transpose(1, 2, 0) for layer in self.run(tensor_of(pixels))]

    def direction(self, pixels: Pixels) -> Floats:
        """The mean cell of the last output, at unit length."""
        mean: Floats = self.layers(pixels)[-1].mean(axis=(0, 1), dtype=np.float64)
        return mean / np.linalg.norm(mean)


def tensor_of(pixels: Pixels) -> Floats:
    return np.ascontiguousarray((pixels.transpose(2, 0, 1)[None].astype(np.float32) - 127) / 128)
