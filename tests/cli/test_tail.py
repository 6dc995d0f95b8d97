from monitor.broker.declarations import names_of_kind
from monitor.cli.commands.tail import STREAMS
from tests.support.clients import flags, monitor, produce, running


def put(connection, topic, lines):
    assert produce(connection.broker, connection.topic(topic), [line.encode() for line in lines]) == []


def test_every_output_topic_can_be_followed():
    assert set(STREAMS) == {"alerts", *names_of_kind("output")}


def test_it_starts_ten_back_or_where_it_is_told(connection):
    lines = [f'{{"seq":{n},"fund":"德邦"}}' for n in range(25)]
    put(connection, "decisions", lines)

    def shown(*options):
        return monitor("tail", "decisions", "--no-follow", *options, *flags(connection)).stdout.splitlines()

    assert shown() == lines[-10:]
    assert shown("-n", 0) == []
    assert shown("--from-beginning") == lines


def test_alerts_covers_the_three_alert_topics_and_no_other(connection):
    for topic in ("alerts.orders", "alerts.breaches", "alerts.data", "rejects"):
        put(connection, topic, [topic])

    done = monitor("tail", "alerts", "--no-follow", *flags(connection))

    assert sorted(done.stdout.split()) == ["alerts.breaches", "alerts.data", "alerts.orders"]


def test_it_prints_each_output_as_it_comes_and_leaves_quietly_with_its_reader(connection):
    put(connection, "rejects", ["old"])
    with running("tail", "rejects", *flags(connection)) as tail:
        assert tail.stdout.readline() == b"old\n"
        put(connection, "rejects", ["new"])
        assert tail.stdout.readline() == b"new\n"

        tail.stdout.close()
        put(connection, "rejects", ["unread"])
        assert (tail.wait(60), tail.stderr.read()) == (141, b"")


def test_a_wrong_prefix_is_named(broker, prefix):
    done = monitor("tail", "decisions", "--broker", broker, "--prefix", prefix)

    assert done.returncode == 2
    assert f"{prefix}.decisions does not exist" in done.stderr
