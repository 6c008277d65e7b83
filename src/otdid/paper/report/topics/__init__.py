"""The numbers that workflow/report/findings.md quotes, and the conditions under which its wording is true.

Each public function in this folder is a topic. It returns the values that the text looks up under its name. A float
is printed with two decimals, and a count under ten as a word.
"""
