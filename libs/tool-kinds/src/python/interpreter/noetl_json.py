"""JSON through the C half of the json module: importing the rest would double the start-up time."""

from _json import encode_basestring_ascii, make_encoder, make_scanner

# Half of what a JavaScript string can hold.
MAX_RESULT_BYTES = 256 * 2**20


class _DecoderOptions:
    strict = True
    object_hook = object_pairs_hook = None
    parse_int = int
    parse_float = parse_constant = float


_scan = make_scanner(_DecoderOptions)


def decode(text):
    return _scan(text, 0)[0]


def _refuse(value):
    raise TypeError(type(value).__name__)


def encode(value):
    """One line of ASCII. Raises on anything that JSON lacks, NaN included."""
    encoder = make_encoder(
        markers={},
        default=_refuse,
        encoder=encode_basestring_ascii,
        indent=None,
        key_separator=":",
        item_separator=",",
        sort_keys=False,
        skipkeys=False,
        allow_nan=False,
    )
    return "".join(encoder(value, 0))


def encode_result(result):
    try:
        text = encode(result)
    except (TypeError, ValueError):
        text = None
    if text is None:
        from noetl_values import to_plain

        text = encode(to_plain(result))
    if len(text) > MAX_RESULT_BYTES:
        raise ValueError("the result is above 256 MiB as JSON; write it to a file or a table")
    return text
