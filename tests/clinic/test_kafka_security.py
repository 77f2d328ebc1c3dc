"""A proxy in front of the broker ends TLS, and lets through only those who sign in with SASL PLAIN."""

import asyncio
import datetime
import ipaddress
import ssl
import struct
from contextlib import suppress
from functools import partial

import pytest
from aiokafka.errors import KafkaError
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from core.errors import InputError
from core.store import self_tests
from glycast.runtime.settings import Settings
from glycast.runtime.startup import kafka_security, wall_clock
from stream.engine.kafka import topics
from stream.engine.kafka.producer import Producer
from tests.processes import Glycast, eventually, free_port
from tests.servers import Tansu

SASL_HANDSHAKE, API_VERSIONS, SASL_AUTHENTICATE, AUTHENTICATION_FAILED = 17, 18, 36, 58


def write_certificate(path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=broker")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(builder.add_extension(loopback, False).sign(key, hashes.SHA256()).public_bytes(pem) + private)


async def read_frame(reader):
    return await reader.readexactly(int.from_bytes(await reader.readexactly(4)))


def framed(data):
    return len(data).to_bytes(4) + data


async def copy(reader, writer):
    with suppress(OSError):
        while data := await reader.read(2**16):
            writer.write(data)
    writer.close()


async def guard(broker_port, reader, writer):
    from_broker, to_broker = await asyncio.open_connection("127.0.0.1", broker_port)
    with suppress(asyncio.IncompleteReadError, OSError):
        while True:
            request = await read_frame(reader)
            (api, version), correlation = struct.unpack(">hh", request[:4]), request[4:8]
            if api == API_VERSIONS:
                to_broker.write(framed(request))
                writer.write(framed(await read_frame(from_broker)))
            elif api == SASL_HANDSHAKE:
                writer.write(framed(correlation + struct.pack(">hih", 0, 1, 5) + b"PLAIN"))
            elif api == SASL_AUTHENTICATE and request.endswith(b"\0glycast\0right"):
                writer.write(framed(correlation + struct.pack(">hhi", 0, -1, 0) + bytes(8 * version)))
                await asyncio.gather(copy(reader, to_broker), copy(from_broker, writer))
                break
            else:
                writer.write(
                    framed(correlation + struct.pack(">hhi", AUTHENTICATION_FAILED, -1, 0) + bytes(8 * version))
                )
                break
    writer.close()
    to_broker.close()


@pytest.mark.usefixtures("tansu")  # skips without one
async def test_a_reading_reaches_a_worker_over_tls_with_a_password_and_not_without(db, tmp_path):
    write_certificate(pem := tmp_path / "broker.pem")
    context, port = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), free_port()
    context.load_cert_chain(pem)
    right = {"kafka_ca_file": pem, "kafka_username": "glycast", "kafka_password": "right", "kafka_mechanism": "PLAIN"}
    address = f"127.0.0.1:{port}"
    with Tansu(advertised=address) as broker:
        proxy = await asyncio.start_server(partial(guard, broker.port), "127.0.0.1", port, ssl=context)
        for wrong in ({"kafka_password": "wrong"}, {"kafka_ca_file": None, "kafka_tls": True}):
            with pytest.raises(KafkaError):
                await topics._have_topics([address], kafka_security(Settings(**right | wrong)))
        producer = Producer([address], kafka_security(Settings(**right)))
        producing = asyncio.create_task(producer.run())
        async with Glycast(tmp_path, "worker", database_url=db.url, kafka=address, **right) as worker:
            await eventually(worker.is_ready)
            await eventually(producer.is_ready)
            names = await producer.submit_self_test("a", wall_clock())

            async def all_are_decided():
                return len(await db.query(self_tests.progress, names)) == topics.PARTITIONS[topics.EVENTS]

            await eventually(all_are_decided)
        producing.cancel()
        await asyncio.wait([producing])
        proxy.close()


@pytest.mark.parametrize("setting", ["kafka_username", "kafka_ca_file", "kafka_cert_file"])
def test_a_wrong_setting_is_named(setting):
    with pytest.raises(InputError, match=setting.upper()):
        kafka_security(Settings(**{setting: __file__}))
