//! From whole files to their metadata: what each standard says, who is believed, and what damage costs.

mod damage;
mod precedence;
mod properties;
mod standards;

use std::path::Path;

use super::specimens::{Entry, Tagged, exif, xmp};
use super::{DateSource, Metadata};

/// With these files beside it. Each is handed over as a sidecar, whatever its name.
fn read_with(bytes: &[u8], name: &str, sidecars: &[(&str, &[u8])]) -> (Metadata, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    let write = |(name, content): &(&str, &[u8])| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name)
    };
    Metadata::read(bytes, Path::new(name), &sidecars.iter().map(write).collect::<Vec<_>>())
}

fn read(bytes: &[u8]) -> (Metadata, Option<String>) {
    Metadata::read(bytes, Path::new("a.jpg"), &[])
}

#[track_caller]
fn sound((metadata, warning): (Metadata, Option<String>)) -> Metadata {
    assert_eq!(warning, None);
    metadata
}

#[track_caller]
fn of_exif(first: &[Entry], details: &[Entry], gps: &[Entry]) -> Metadata {
    sound(read(&Tagged { exif: exif(first, details, gps), ..Tagged::default() }.jpeg()))
}

fn of_packet(packet: &str) -> (Metadata, Option<String>) {
    read(&Tagged { xmp: packet.into(), ..Tagged::default() }.webp())
}

#[track_caller]
fn of_xmp(attributes: &str, elements: &str) -> Metadata {
    sound(of_packet(&xmp(attributes, elements)))
}

/// The time and its source.
fn dated(metadata: &Metadata) -> String {
    let (taken, source) =
        (metadata.taken.map(|time| time.to_string()), metadata.taken_from.map(DateSource::name));
    format!("{} {}", taken.unwrap_or_default(), source.unwrap_or_default()).trim().into()
}

fn degrees(metadata: &Metadata) -> Option<(f64, f64)> {
    metadata.place.as_ref().map(|place| (place.latitude(), place.longitude()))
}
