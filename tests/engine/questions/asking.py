import orjson
import pytest

from monitor.engine import snapshot
from monitor.engine.questions.asking import Question
from monitor.model.errors import UserError
from monitor.model.wire import decode


def copy_of(manager):
    return snapshot.restore(snapshot.capture(manager))


def ask(manager, name, **fields):
    """As JSON has it."""
    return orjson.loads(orjson.dumps(Question(name, fields).answer(copy_of(manager))))


def refusal(manager, name, **fields):
    with pytest.raises(UserError) as error:
        ask(manager, name, **fields)
    return str(error.value)


def send(manager, type, **fields):
    event = decode(orjson.dumps({"type": type, "manager": manager.name, **fields}))
    outputs = [orjson.loads(output.body) for output in manager.apply(event)]
    assert [output for output in outputs if output["type"] == "reject"] == []
    return outputs


def row_of(rows, rule, group=None):
    (row,) = (row for row in rows if (row["rule"], row["group"]) == (rule, group))
    return row


def broken_by(answer, listed="breaks"):
    return {(each["fund"], each["rule"], each["group"]) for each in answer[listed]}
