"""The C++ page quotes the example program, which ctest builds and runs."""

import re


def test_the_page_quotes_the_example(examples):
    page = (examples.parents[1] / "docs" / "cpp.md").read_text(encoding="utf-8")
    program = (examples.parent / "embed" / "main.cpp").read_text(encoding="utf-8")
    lines = "".join(re.findall(r"```cpp\n(.*?)```", page, re.DOTALL)).splitlines()
    assert lines
    assert [line for line in lines if line not in program] == []
