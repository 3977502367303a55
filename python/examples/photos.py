"""Indexes a folder, finds the photos like one of them, and lists the copies that can go.

Usage: photos.py FOLDER PHOTO

The index is $EARTHTONE_INDEX, else ./index, as for the `earthtone` command.
"""

import sys

import earthtone


def main(folder: str, photo: str) -> None:
    index = earthtone.Index()
    summary = index.refresh(folder)
    print(f"{len(index)} photos, of which {summary.added} are new")

    print("\nThe nearest by look:")
    for hit in index.search(photo, k=5, under=folder):
        print(f"{hit.distance:7.2f}  {hit.path.name!r}")

    for region in earthtone.regions(photo):
        print(f"\nWith the colours of its subject, at {region.x},{region.y},{region.width},{region.height}:")
        for hit in index.search(photo, k=3, region=region, under=folder):
            print(f"{hit.distance:7.2f}  {hit.path.name!r}")

    print("\nSpare copies:")
    for spare in index.spares(under=folder):
        print(f"  {spare.path.name!r}, as long as {spare.keep.name!r} stays")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
