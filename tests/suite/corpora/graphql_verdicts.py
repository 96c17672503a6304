"""Prints 1 or 0 for each JSON string on standard input: whether graphql-core parses it."""

import json
import sys

from graphql import GraphQLSyntaxError, parse

for line in sys.stdin:
    try:
        parse(json.loads(line), no_location=True)
        print(1)
    except GraphQLSyntaxError:
        print(0)
