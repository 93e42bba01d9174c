"""Checks a transcript against the schema: `> ` marks a client's message and `< ` a floor's."""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

schema, transcript = (Path(path).read_text(encoding="utf-8") for path in sys.argv[1:])
definitions = json.loads(schema)["$defs"]
validators = {
    mark: Draft202012Validator({"$defs": definitions, "$ref": f"#/$defs/{name}"})
    for mark, name in {"> {": "ClientMessage", "< {": "ServerMessage"}.items()
}
lines = [line for line in transcript.splitlines() if line[:3] in validators]
if not lines:
    sys.exit("there are no messages in it")
for line in lines:
    if not validators[line[:3]].is_valid(json.loads(line[2:])):
        sys.exit(f"against the schema: {line}")
