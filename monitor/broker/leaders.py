"""Where partitions end, from leaders that are shown to be leaders still.

A broker that is cut off from its controller is replaced without knowing it, and goes on giving its old end.
Its successor acknowledges a record only once two replicas know of the change. So of three replicas, the old
leader and any other cannot both be unaware.
"""

import asyncio
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition, errors
from aiokafka.protocol.metadata import MetadataRequest

_RETRY_SECONDS = 0.05

_Layout = dict[TopicPartition, tuple[int, list[int]]]  # Each one's leader, and its replicas that are in sync.


async def confirmed_ends(
    probe: AIOKafkaConsumer, partitions: list[TopicPartition]
) -> dict[TopicPartition, int]:
    """No record that was acknowledged before the call lies beyond them.

    With replicas, `known_partitions` then has any partition that their topics have gained.
    """
    client, silent = probe._client, set[int]()
    while True:
        layout = _layout(client, partitions)
        witnesses = _witnesses(layout, silent | client.shunned.keys())
        if witnesses:
            questions = (_ask(client, node, partitions) for node in witnesses)
            ends, *replies = await asyncio.gather(probe.end_offsets(partitions), *questions)
        else:
            ends, replies = await probe.end_offsets(partitions), []
        if witnesses is None:
            silent.clear()
        else:
            silent |= {node for node, reply in zip(witnesses, replies, strict=True) if reply is None}
            dissent = next((each for each in replies if each and not _agrees(client, each, layout)), None)
            if dissent:
                client.cluster.update_metadata(dissent)
            elif (
                None not in replies
                and len(layout) == len(partitions)
                and layout == _layout(client, partitions)
            ):
                return dict(ends)
        client.force_metadata_update()
        await asyncio.sleep(_RETRY_SECONDS)


def known_partitions(probe: AIOKafkaConsumer, topic: str) -> set[int]:
    return set(probe._client.cluster.partitions_for_topic(topic) or ())


def _layout(client: Any, partitions: list[TopicPartition]) -> _Layout:
    known = (
        (where, client.cluster._partitions.get(where.topic, {}).get(where.partition)) for where in partitions
    )
    return {where: (each.leader, each.isr) for where, each in known if each}


def _witnesses(layout: _Layout, silent: set[int]) -> list[int] | None:
    """As few brokers as will do. None if too many are silent."""
    chosen: list[int] = []
    for leader, in_sync in layout.values():
        others = [node for node in in_sync if node != leader]
        needed = max(len(others) - 1, min(len(others), 1))
        able = sorted((node for node in others if node not in silent), key=lambda node: node not in chosen)
        if len(able) < needed:
            return None
        chosen += [node for node in able[:needed] if node not in chosen]
    return chosen


async def _ask(client: Any, node: int, partitions: list[TopicPartition]) -> Any:
    try:
        return await client.send(node, MetadataRequest(list({where.topic for where in partitions}), False))
    except errors.KafkaError:
        return None


def _agrees(client: Any, reply: Any, layout: _Layout) -> bool:
    leaders = {
        (topic, number): leader for _, topic, _, rows in reply.topics for _, number, leader, *_ in rows
    }
    if any(number not in client.cluster._partitions.get(topic, ()) for topic, number in leaders):
        return False
    return all(leaders.get(where) == leader for where, (leader, _) in layout.items())
