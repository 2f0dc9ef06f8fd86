"""`python -m docenc` is the `docenc` command."""

from docenc.cli import main

if __name__ == "__main__":
    main()
