"""The errors that a user can cause. Each message names the file and the cause; each class carries its exit code."""


class DocencError(Exception):
    """Base of every error that docenc reports without a traceback."""

    exit_code = 1


class UsageError(DocencError):
    """An argument makes no sense, such as a page that the book does not have."""

    exit_code = 2


class InputError(DocencError):
    """A scan, lexicon, transcript or table is missing, damaged or past a limit."""

    exit_code = 3


class DocumentError(DocencError):
    """A file is not a docenc document that this version can read."""

    exit_code = 4


class OutputError(DocencError):
    """A result could not be written. Whatever stood at that path is intact."""

    exit_code = 5
