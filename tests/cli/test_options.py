import argparse
import socket
import subprocess
import sys

import pytest

from monitor.broker import connection as connection_module
from monitor.broker.connection import BrokerUnreachable, Connection
from monitor.cli.options.flags import add_kafka_options, kafka_connection
from monitor.model.errors import UserError
from tests.support.clients import monitor
from tests.support.processes import free_port

LOGIN = ["--broker", "127.0.0.1:1", "--sasl-mechanism", "plain", "--sasl-username", "oms"]


def parse(*words):
    parser = argparse.ArgumentParser()
    add_kafka_options(parser)
    return kafka_connection(parser.parse_args([str(word) for word in words]))


def test_a_flag_wins_over_its_variable_and_an_empty_variable_is_unset(monkeypatch):
    monkeypatch.setenv("MONITOR_BROKER", "a:1, [::1]:2")
    monkeypatch.setenv("MONITOR_PREFIX", "")
    monkeypatch.setenv("MONITOR_TLS", "True")

    assert (parse().servers, parse().prefix) == (["a:1", "[::1]:2"], "pretrade")
    assert parse().client_options()["security_protocol"] == "SSL"
    assert parse("--broker", "b:2", "--no-tls") == Connection("b:2")


@pytest.mark.parametrize(
    ("variable", "value"), [("MONITOR_TLS", "maybe"), ("MONITOR_SASL_MECHANISM", "scram")]
)
def test_a_bad_variable_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(UserError, match=variable):
        parse("--broker", "a:1")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--broker HOST:PORT or MONITOR_BROKER"),
        (["--broker", "kafka"], "must be HOST:PORT"),
        (["--broker", "kafka:99999"], "must be HOST:PORT"),
        (["--broker", "kafka://user:secret@host:9092"], "not 'host:9092'$"),
        (["--broker", "a:1", "--prefix", "a b"], "--prefix must be"),
        (LOGIN, "also needs a password"),
        ([*LOGIN, "--sasl-password-file", "/no/such/file"], "cannot read /no/such/file"),
        (["--broker", "a:1", "--tls-key", "key.pem"], "--tls-key needs --tls-cert"),
        (["--broker", "a:1", "--tls-ca", __file__], "cannot load PEM certificates"),
        (["--broker", "a:1", "--tls-cert", __file__], "not a PEM pair"),
    ],
)
def test_a_mistake_in_the_flags_is_explained(words, message):
    with pytest.raises(UserError, match=message):
        parse(*words)


@pytest.mark.parametrize("saved", [b"pass word", b"pass word\n", b"\xef\xbb\xbfpass word\r\n"])
def test_a_password_file_is_read_as_editors_save_it_and_is_not_in_the_repr(tmp_path, saved):
    (tmp_path / "password").write_bytes(saved)

    connection = parse(*LOGIN, "--sasl-password-file", tmp_path / "password")

    assert connection.login.password == "pass word"
    assert "pass word" not in repr(connection)


def test_the_options_import_no_kafka_client():
    code = "import sys, monitor.cli.options.flags; print({'faust', 'aiokafka'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("command", [("topics", "apply"), ("publish", "-"), ("tail", "alerts")])
def test_with_no_broker_running_a_command_says_so_in_one_line(command):
    address = f"127.0.0.1:{free_port()}"

    done = monitor(*command, "--broker", address)

    assert done.returncode == 2
    assert (
        done.stderr
        == f"monitor: cannot reach Kafka at {address}: the connection was refused; is it running?\n"
    )


async def test_a_server_that_never_answers_times_out(monkeypatch):
    monkeypatch.setattr(connection_module, "CONNECT_TIMEOUT_SECONDS", 0.2)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(BrokerUnreachable, match="no answer"),
    ):
        await Connection(f"127.0.0.1:{silent.getsockname()[1]}").check()


async def test_one_live_broker_among_dead_ones_is_enough(connection):
    async with Connection(f"127.0.0.1:{free_port()},{connection.broker}").admin() as admin:
        assert connection.topic("journal") in await admin.list_topics()
