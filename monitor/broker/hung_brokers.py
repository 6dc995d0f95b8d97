"""Makes an aiokafka client leave a broker that hangs.

Left alone, a client waits out its time-out on every request and connection to such a broker, and never
learns the new leaders. Short time-outs would mend that, but would also fail a rebalance and a large batch.
So a client that has waited a little asks every broker for a sign of life, and shuns one that gives none
while another does. This takes private API of aiokafka.
"""

import asyncio
import logging
import random
from typing import Any

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.client import AIOKafkaClient, ConnectionGroup
from aiokafka.conn import CloseReason, create_conn

log = logging.getLogger(__name__)

_WATCH_SECONDS = 0.75  # Longer than any fetch is asked to wait.
_SILENCE_SECONDS = 2
_RETRY_SECONDS = 0.1


def watch_brokers(client: AIOKafkaClient) -> None:
    """Before it starts. A consumer or producer makes its own client, and takes no other."""
    client.__class__ = _WatchfulClient
    client.connecting, client.shunned, client.watching = {}, {}, None


class _NoTopics(list[str]):
    """For a client that tracks no topic, aiokafka would fetch the metadata of all that the cluster has."""

    def __bool__(self) -> bool:
        return True


class _WatchfulClient(AIOKafkaClient):  # type: ignore[misc]
    """Fails at once whatever goes to a shunned broker. Its callers then look for new leaders, and retry."""

    connecting: dict[asyncio.Task[Any], int]  # With the broker's id.
    shunned: dict[int, asyncio.Task[None]]  # With what waits for it to answer again.
    watching: asyncio.Task[None] | None

    async def bootstrap(self) -> None:
        if len(self._bootstrap_servers) > 1:
            await self._put_a_live_server_first()
        await super().bootstrap()
        self.watching = self.watching or asyncio.create_task(self._watch())

    async def close(self) -> None:
        for task in filter(None, (self.watching, *self.shunned.values())):
            task.cancel()
        await super().close()
        # A worker opens clients all day and rarely collects cycles, so a closed one must be in none.
        self.watching, self.shunned = None, {}
        self.cluster._listeners.clear()

    @property
    def hosts(self) -> list[Any]:
        """aiokafka shuffles them, and tries one after another."""
        return sorted(super().hosts, key=lambda host: host[:2] != getattr(self, "_live_host", None))

    async def _put_a_live_server_first(self) -> None:
        probes = {
            asyncio.create_task(self._answers(host, port)): (host, port) for host, port, _ in self.hosts
        }
        try:
            while probes:
                for probe in (await asyncio.wait(probes, return_when=asyncio.FIRST_COMPLETED))[0]:
                    self._live_host = probes.pop(probe)
                    if probe.result():
                        return
        finally:
            for probe in probes:
                probe.cancel()

    def get_random_node(self) -> int | None:
        nodes: list[int] = [broker.nodeId for broker in self.cluster.brokers()]
        return random.choice([node for node in nodes if node not in self.shunned] or nodes) if nodes else None

    async def _get_conn(self, node_id: int, *, group: Any = ConnectionGroup.DEFAULT, **options: Any) -> Any:
        link = self._conns.get((node_id, group))
        if link is not None and link.connected():
            return link
        if node_id in self.shunned:
            self.force_metadata_update()
            return None
        attempt = asyncio.create_task(super()._get_conn(node_id, group=group, **options))
        self.connecting[attempt] = node_id
        try:
            await asyncio.wait([attempt])
        finally:
            attempt.cancel()
            del self.connecting[attempt]
        return None if attempt.cancelled() else attempt.result()

    async def _metadata_update(self, cluster_metadata: Any, topics: Any) -> bool:
        updated: bool = await super()._metadata_update(
            cluster_metadata, _NoTopics() if topics == set() else topics
        )
        # One that the cluster has fenced may still answer, as the leader and coordinator that it once was.
        for node in {node for node, _ in self._conns} - {each.nodeId for each in self.cluster.brokers()}:
            self._hang_up(node)
        partitions = (each for topic in cluster_metadata._partitions.values() for each in topic.values())
        if not updated or any(each.leader == -1 for each in partitions):
            await asyncio.sleep(_RETRY_SECONDS)  # aiokafka would ask again at once, and take a whole core.
        return updated

    async def _watch(self) -> None:
        before: dict[Any, int] = {}
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            oldest = {
                link._requests[0][-1]: node for (node, _), link in self._conns.items() if link._requests
            }
            awaited = oldest | self.connecting
            if suspects := {node for each, node in awaited.items() if each in before}:
                await self._examine(suspects)
            before = awaited

    async def _examine(self, suspects: set[int]) -> None:
        brokers = {broker.nodeId: broker for broker in self.cluster.brokers()}
        probes = {
            node: asyncio.create_task(self._answers(broker.host, broker.port))
            for node, broker in brokers.items()
            if node not in self.shunned and suspects | brokers.keys() != {node}
        }
        try:
            if awaited := [probe for node, probe in probes.items() if node in suspects]:
                await asyncio.wait(awaited, timeout=_SILENCE_SECONDS)
            alive = {node for node, probe in probes.items() if probe.done() and probe.result()}
        finally:
            for probe in probes.values():
                probe.cancel()
        # If none answers, the fault may be here, and there is nowhere else to go.
        for node in (suspects - alive) if alive else (suspects - brokers.keys()):
            if node in brokers and node not in self.shunned:
                broker = brokers[node]
                log.warning("the broker at %s:%s does not answer, so it is left", broker.host, broker.port)
                self.shunned[node] = asyncio.create_task(self._await_return(node))
            self._hang_up(node)

    def _hang_up(self, node: int) -> None:
        for attempt, target in self.connecting.items():
            if target == node:
                attempt.cancel()
        for (target, _), link in self._conns.items():
            if target == node and link._writer is not None:
                transport = link._writer.transport
                link.close(reason=CloseReason.CONNECTION_BROKEN)
                transport.abort()  # Closing waits until the broker has read what was written.

    async def _await_return(self, node: int) -> None:
        while (broker := self.cluster.broker_metadata(node)) and not await self._answers(  # noqa: ASYNC110
            broker.host, broker.port
        ):
            await asyncio.sleep(_WATCH_SECONDS)
        del self.shunned[node]

    async def _answers(self, host: str, port: int) -> bool:
        try:
            link = await create_conn(
                host,
                port,
                request_timeout_ms=self._request_timeout_ms,
                security_protocol=self._security_protocol,
                ssl_context=self._ssl_context,
                sasl_mechanism=self._sasl_mechanism,
                sasl_plain_username=self._sasl_plain_username,
                sasl_plain_password=self._sasl_plain_password,
            )
        except (OSError, UnicodeError, errors.KafkaError):
            return False
        link.close()
        return True


class WatchfulAdmin(AIOKafkaAdminClient):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        watch_brokers(self._client)

    async def _send_request(self, request: Any, node_id: int | None = None) -> Any:
        """A question that any broker can answer is put again if it went to one that hangs."""
        node = self._client.get_random_node() if node_id is None else node_id
        try:
            return await super()._send_request(request, node)
        except errors.KafkaError:
            if node_id is not None or node not in self._client.shunned:
                raise
        return await super()._send_request(request)
