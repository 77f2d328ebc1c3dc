import asyncio

from aiokafka import AIOKafkaProducer

from stream.engine.kafka import faust_app, topics


async def test_going_back_after_a_rebalance_brings_again_all_that_is_not_committed(tansu):
    read = asyncio.Queue()

    async def agent(stream):
        async for value in stream:
            read.put_nowait(value)

    async def following(count):
        return {await asyncio.wait_for(read.get(), 60) for _ in range(count)}

    await topics.await_topics([tansu.address])
    async with AIOKafkaProducer(bootstrap_servers=tansu.address) as producer:
        for partition, value in ((0, b"committed"), (0, b"after it"), (1, b"in a partition without an offset")):
            await producer.send_and_wait(topics.EVENTS, value, partition=partition)
    async with faust_app.new_app([tansu.address]) as app:
        app.agent(faust_app.events_topic(app))(agent)
        await app.start()
        assert len(await following(3)) == 3
        await faust_app.commit(app, {0: 1})
        await app.consumer.commit()  # Faust's own, which must have nothing to say
        await app.consumer.perform_seek()
        assert await following(2) == {b"after it", b"in a partition without an offset"}
