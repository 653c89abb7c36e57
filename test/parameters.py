"""A node's parameters, through rclpy's own client."""

from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.parameter_client import AsyncParameterClient


class Client:
    def __init__(self, peer, name="pimppi_node"):
        self.peer = peer
        self.client = AsyncParameterClient(peer.node, f"{peer.namespace}/{name}")
        peer.until(self.client.services_are_ready, "the parameter services")

    def ask(self, service, *arguments):
        return self.peer.answer(lambda: getattr(self.client, service)(*arguments), service)

    def get(self, *names):
        return [parameter_value_to_python(value) for value in self.ask("get_parameters", list(names)).values]

    def set(self, changes):
        return self.ask("set_parameters", parameters(changes)).results

    def set_atomically(self, changes):
        return self.ask("set_parameters_atomically", parameters(changes)).result


def parameters(changes):
    return [Parameter(name, value=value) for name, value in changes.items()]
