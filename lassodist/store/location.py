"""From the path or URL that a user gives to the files behind it."""

import os

from lassodist.errors import InputError
from lassodist.store.bucket import Bucket
from lassodist.store.files import Files, Folder, Location


def locate(location: Location) -> Files:
    name = os.fspath(location)
    if name.startswith("s3://"):
        return Bucket(name)
    if "://" in name:
        scheme = name.partition("://")[0]
        raise InputError(f"A store is a folder or an s3:// address, not {scheme}://.")
    return Folder(name)
