"""The errors that are earthtone's own. Bad values raise `ValueError`, and files that are not there `FileNotFoundError`."""


class Error(Exception):
    """An index is damaged, is being written, comes from a newer earthtone or lacks a kind; or the model is not there."""


class ImageError(Error, ValueError):
    """A file is not a picture that can be read. The message names the file and the cause."""
