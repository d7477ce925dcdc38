"""Text tables in a zip archive, as data portals deliver them."""

from dataclasses import dataclass

from core.errors import InputError
from core.io.formats.archives import members, open_archive, table_members
from core.io.source import MAX_FILE_BYTES, MEGABYTE, Source


@dataclass(frozen=True)
class ZippedTable(Source):
    """One file of an archive, which reads like a file of its own. `path` is the archive's."""

    member: str

    def read(self, count: int = -1) -> bytes:
        if self.size > MAX_FILE_BYTES:
            raise InputError(
                f"{self.name} holds {self.member} of {self.size / MEGABYTE:,.0f} MB, and the limit is "
                f"{MAX_FILE_BYTES // MEGABYTE} MB. Download only the rows that you need."
            )
        with open_archive(self) as archive, archive.open(self.member) as file:
            return file.read(count)


def zipped_tables(source: Source) -> dict[str, ZippedTable]:
    """The tables of an archive by their names in it, the largest first."""
    with open_archive(source) as archive:
        sizes = {name: archive.getinfo(name).file_size for name in table_members(members(archive))}
    by_size = sorted(sizes, key=lambda name: -sizes[name])
    return {name: ZippedTable(source.path, sizes[name], source.modified, name) for name in by_size}
