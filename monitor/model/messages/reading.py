"""Why a record or a field cannot be read."""

TEMPLATES = {
    "join.headings": ("{outer}: {inner}", "{outer}：{inner}"),
    "advice.did_you_mean": ("did you mean {word}?", "是否应为 {word}？"),
    "advice.no_choices": ("there are none", "目前没有可选项"),
    "advice.use_one_of": ("use one of {choices}", "可选值为 {choices}"),
    "record.empty": ("the record is empty", "记录为空"),
    "record.too_large": ("the event is larger than the limit of 8 MiB", "事件超过 8 MiB 的上限"),
    "record.too_deep": (
        "the event is nested deeper than the limit of {limit} levels",
        "事件嵌套超过 {limit} 层的上限",
    ),
    "record.not_utf8": ("the event is not UTF-8 (at byte {byte})", "事件不是 UTF-8 编码（第 {byte} 字节处）"),
    "record.not_json": ("the event is not valid JSON", "事件不是有效的 JSON"),
    "record.not_object": ("an event must be one JSON object", "事件须为一个 JSON 对象"),
    "record.bad_manager": (
        "must be printable text of 1 to {limit} characters, not {value}",
        "须为 1 至 {limit} 个可打印字符，不能是 {value}",
    ),
    "type.missing": ("is missing: {advice}", "缺失：{advice}"),
    "type.unknown": ("{value} is not a type of event: {advice}", "{value} 不是事件类型：{advice}"),
    "type.wrong_topic": (
        "{type} is not accepted on the topic {topic}: send it to {right}",
        "主题 {topic} 不接受 {type} 事件：请发送至 {right}",
    ),
    "field.missing": ("is missing or blank", "缺失或为空"),
    "field.unknown": ("is not a field of this event: {advice}", "不是该事件的字段：{advice}"),
    "field.blank": ("is blank", "为空"),
    "field.too_long": ("is longer than the limit of {limit} characters", "超过 {limit} 个字符的上限"),
    "field.given_twice": ("is given twice, with different values", "出现两次，且取值不同"),
    "field.not_a_choice": ("{value} is not known: {advice}", "无法识别 {value}：{advice}"),
    "field.not_object": ("must be an object, not {value}", "须为对象，不能是 {value}"),
    "field.not_list": ("must be a list, not {value}", "须为列表，不能是 {value}"),
    "field.not_text": ("must be text, not {value}", "须为文本，不能是 {value}"),
    "field.not_quoted": ("must be text in quotes, not {value}", "须为带引号的文本，不能是 {value}"),
    "field.not_flag": ("must be true or false, not {value}", "须为 true 或 false，不能是 {value}"),
    "field.not_positive": ("must be positive, not {value}", "须为正数，不能是 {value}"),
    "field.negative": ("must not be negative, but is {value}", "不得为负数，现为 {value}"),
    "field.not_number": (
        "must be a decimal number of at most {limit} characters, not {value}",
        "须为不超过 {limit} 个字符的十进制数，不能是 {value}",
    ),
    "field.too_many_digits": ("has more than {limit} digits before the point", "整数部分超过 {limit} 位"),
    "field.not_year": (
        "must be a year from 1900 to 9999, not {value}",
        "须为 1900 至 9999 之间的年份，不能是 {value}",
    ),
    "field.not_date": (
        "must be a real date written YYYY-MM-DD, not {value}",
        "须为 YYYY-MM-DD 格式的有效日期，不能是 {value}",
    ),
    "field.not_time": (
        "must be an RFC 3339 time with its offset, like 2026-03-03T10:00:00+08:00, not {value}",
        "须为带时区的 RFC 3339 时间，如 2026-03-03T10:00:00+08:00，不能是 {value}",
    ),
    "field.not_clock": (
        'must be a time of day like "15:00", not {value}',
        '须为 "15:00" 形式的时刻，不能是 {value}',
    ),
}
