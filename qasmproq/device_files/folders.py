"""Finds a device's files in a folder, by what they hold."""

from pathlib import Path

from qasmproq.device_files.documents import Document, Kind, read_document
from qasmproq.device_files.limits import MAX_FILES_IN_FOLDER
from qasmproq.device_files.saving import SAVE_EITHER
from qasmproq.diagnostics import ProqError, error

_OWN_FOLDER = "give the properties file itself, or a folder with the files of one device"


def documents_in(folder: Path) -> tuple[Document, Document | None]:
    """The properties, and IBM's configuration if it is there.

    A JSON file that cannot be read may be either of them, so it is an error until both are found.
    """
    properties: list[Document] = []
    configurations: list[Document] = []
    failures: list[ProqError] = []
    for path in _candidates(folder):
        try:
            document = read_document(path)
        except ProqError as failure:
            if path.suffix.lower() == ".json":
                failures.append(failure)
            continue
        if document.kind in (Kind.IBM_PROPERTIES, Kind.BRAKET):
            properties.append(document)
        elif document.kind is Kind.IBM_CONFIGURATION:
            configurations.append(document)
        for found in (properties, configurations):
            if len(found) > 1:
                names = " and ".join(document.path.name for document in found)
                raise error(None, f"{folder} describes more than one device: {names}", _OWN_FOLDER)
    if properties and (configurations or properties[0].kind is Kind.BRAKET or not failures):
        return properties[0], next(iter(configurations), None)
    if failures:
        raise failures[0]
    if configurations:
        return configurations[0], None
    raise error(None, f"{folder} holds no file with a device's properties", SAVE_EITHER)


def _candidates(folder: Path) -> list[Path]:
    """The files that are named as JSON, or start as an object does."""
    try:
        paths = [p for p in folder.iterdir() if not p.name.startswith(".") and p.is_file()]
    except OSError as failure:
        raise error(None, f"cannot read {folder}: {str(failure.strerror).lower()}") from None
    paths = [path for path in paths if path.suffix.lower() == ".json" or _starts_as_json(path)]
    if len(paths) > MAX_FILES_IN_FOLDER:
        raise error(None, f"{folder} has more than {MAX_FILES_IN_FOLDER} JSON files", _OWN_FOLDER)
    return sorted(paths)


def _starts_as_json(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            # Byte order marks and the zeros of UTF-16 may come first.
            return stream.read(64).lstrip(b'\xef\xbb\xbf\xff\xfe\0 \t\r\n"').startswith(b"{")
    except OSError:
        return False
