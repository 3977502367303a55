//! Checks every byte of an index, and mends one that is damaged.

use std::path::Path;

use rayon::prelude::*;

use super::catalog::Catalog;
use super::writer::Writer;
use crate::error::{Error, Result};
use crate::index::file::disk;
use crate::index::manifest::Manifest;
use crate::index::part::{IndexPart, keep_latest};
use crate::index::segment::Segment;
use crate::index::snapshot::{Index, with_manifest};

/// What a check of the whole index found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The images in sound segments.
    pub images: usize,
    /// One error for each file that is not sound.
    pub faults: Vec<Error>,
}

impl Index {
    /// Checks every byte of the index in a folder, and changes nothing. It works on one that does not open, too.
    pub fn verify(folder: impl AsRef<Path>) -> Result<Inspection> {
        let folder = folder.as_ref();
        let failed = |(_, faults): &(_, Vec<Error>)| !faults.is_empty();
        match with_manifest(folder, |manifest| listed_parts(folder, manifest), failed) {
            Ok((_, (parts, faults))) => Ok(inspection(&parts, faults)),
            Err(fault @ Error::Damaged { .. }) => {
                found_parts(folder, fault).map(|(parts, faults)| inspection(&parts, faults))
            }
            Err(error) => Err(error),
        }
    }
}

impl Writer {
    /// Drops the damaged segments, whose images the next refresh reads again. A damaged manifest is made anew from
    /// the segments: the roots are then forgotten, and images that had been removed may be back until a refresh.
    pub fn repair(folder: impl AsRef<Path>) -> Result<Inspection> {
        let folder = folder.as_ref();
        if let Err(error @ Error::NoIndex { .. }) = Manifest::read(folder) {
            return Err(error);
        }
        let lock = disk::lock(folder)?;
        let ((parts, mut faults), manifest) = match Manifest::read(folder) {
            Ok(manifest) => (listed_parts(folder, &manifest), manifest),
            Err(fault @ Error::Damaged { .. }) => {
                let next_segment =
                    disk::segment_numbers(folder)?.last().map_or(1, |last| last.saturating_add(1));
                (found_parts(folder, fault)?, Manifest { next_segment, ..Manifest::empty() })
            }
            Err(error) => return Err(error),
        };
        // A file that cannot be read just now, or not by this version, may be sound.
        if let Some(at) = faults.iter().position(|fault| !matches!(fault, Error::Damaged { .. })) {
            return Err(faults.swap_remove(at));
        }
        let found = inspection(&parts, faults);
        if !found.faults.is_empty() {
            let catalog = Catalog::default();
            // Only the manifest is written.
            catalog.check_writable(folder, &manifest, &[])?;
            let mut writer = Writer::of(folder, lock, manifest, catalog);
            for stored in parts.iter().flat_map(|part| &part.segment.kinds) {
                writer.kinds.add(&stored.tag.name, stored.tag.version, stored.tag.model.as_deref());
            }
            writer.publish(parts, Vec::new())?;
        }
        Ok(found)
    }
}

fn inspection(parts: &[IndexPart], faults: Vec<Error>) -> Inspection {
    Inspection { images: parts.iter().map(IndexPart::len).sum(), faults }
}

fn listed_parts(folder: &Path, manifest: &Manifest) -> (Vec<IndexPart>, Vec<Error>) {
    check(manifest.segments.iter().map(|listing| IndexPart::open(folder, listing)).collect())
}

/// Every segment in the folder, for when the manifest has the given fault.
fn found_parts(folder: &Path, fault: Error) -> Result<(Vec<IndexPart>, Vec<Error>)> {
    let open = |number| Ok(IndexPart::of(number, Segment::open(disk::segment_path(folder, number))?));
    let (mut parts, mut faults) = check(disk::segment_numbers(folder)?.into_iter().map(open).collect());
    keep_latest(&mut parts)?;
    faults.insert(0, fault);
    Ok((parts, faults))
}

fn check(opened: Vec<Result<IndexPart>>) -> (Vec<IndexPart>, Vec<Error>) {
    opened.into_par_iter().partition_map(|part| {
        let checked = part.and_then(|part| {
            part.segment.file.check_all()?;
            part.segment.file.release();
            Ok(part)
        });
        checked.map_or_else(rayon::iter::Either::Right, rayon::iter::Either::Left)
    })
}
