"""Prints 1 or 0 for each JSON string on standard input: whether graphql-core parses it."""

import json
import sys

from graphql import GraphQLSyntaxError, parse


def is_draft(definition):
    """Directives on a directive came after the edition of September 2025."""
    return definition.kind.startswith("directive_") and definition.directives


for line in sys.stdin:
    try:
        document = parse(json.loads(line), no_location=True)
        print(int(not any(map(is_draft, document.definitions))))
    except GraphQLSyntaxError:
        print(0)
