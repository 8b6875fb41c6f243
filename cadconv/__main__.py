"""`python -m cadconv` is the command."""

from cadconv.cli import main

main()
