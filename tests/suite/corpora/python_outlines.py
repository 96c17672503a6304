"""For each path on standard input, prints the outline of that file, or `refused` and why."""

import ast
import sys
import warnings

warnings.simplefilter("ignore")
sys.setrecursionlimit(10_000)
COUNTED = [(ast.FunctionDef, ast.AsyncFunctionDef), ast.ClassDef, ast.Call]


def walk(node, left, right, counts, operators):
    for index, kinds in enumerate(COUNTED):
        counts[index] += isinstance(node, kinds)
    if isinstance(node, ast.BinOp):
        operators.append((left, right))
        walk(node.left, left + 1, right, counts, operators)
        walk(node.right, left, right + 1, counts, operators)
    elif not isinstance(node, ast.JoinedStr):
        for child in ast.iter_child_nodes(node):
            walk(child, left, right, counts, operators)


for path in sys.stdin.read().splitlines():
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            tree = ast.parse(file.read())
    except (SyntaxError, ValueError) as error:
        print("refused", repr(str(error)))
        continue
    counts, operators = [0, 0, 0], []
    walk(tree, 0, 0, counts, operators)
    print(*counts, *(f"{left}/{right}" for left, right in sorted(operators)))
