"""Lists the NEWLINE, INDENT and DEDENT tokens of each sound UTF-8 file in the standard library."""

import ast
import io
import pathlib
import sysconfig
import tokenize
import warnings

SPELLINGS = {tokenize.NEWLINE: "N{}", tokenize.INDENT: "I{}", tokenize.DEDENT: "D"}

warnings.simplefilter("ignore")
for path in sorted(pathlib.Path(sysconfig.get_path("stdlib")).rglob("*.py")):
    if "site-packages" in path.parts:
        continue
    source = path.read_bytes()
    try:
        source.decode()
        ast.parse(source)
        tokens = list(tokenize.tokenize(io.BytesIO(source).readline))
    except (SyntaxError, ValueError, tokenize.TokenError):
        continue
    words = (SPELLINGS[one.type].format(one.start[0]) for one in tokens if one.type in SPELLINGS)
    print(path, " ".join(words), sep="\t")
