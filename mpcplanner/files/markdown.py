"""Tables in Markdown, as a chat program or a wiki gives them: fenced, or ruled with bars."""

import re

_FENCE = re.compile(r"^ {0,3}(?:`{3,}|~{3,})[\w -]*\r?$", re.MULTILINE)
_RULE = re.compile(r"^(?=.*\|)(?=.*---)[-|: ]+\r?$", re.MULTILINE)
_LONGEST = 1_000_000  # characters; a longer file is an export, and is not searched
_BOLD = re.compile(r"\*\*([^*|]+)\*\*")


def without_markdown(text: str) -> str:
    """With each line in its place. The prose round a table becomes one cell, as a title is."""
    is_long = len(text) > _LONGEST
    if is_long or (len(_FENCE.findall(text)) < 2 and not _RULE.search(text)):
        return text
    lines, is_fenced = [], False
    for line in text.splitlines():
        if _FENCE.match(line):
            is_fenced, line = not is_fenced, ""
        elif _RULE.match(line):
            line = ""
        elif "|" in line:
            line = _BOLD.sub(r"\1", line.strip().removeprefix("|").removesuffix("|"))
        elif line.strip() and not is_fenced:
            line = '"' + line.strip("#* ").replace('"', '""') + '"'
        lines.append(line)
    return "\n".join(lines) + "\n"
