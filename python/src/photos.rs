//! An indexed image, as Python gets it.

use std::path::PathBuf;

use earthtone::{Image, Metadata};
use pyo3::prelude::*;

/// The fields that the package's `Photo` has.
#[derive(IntoPyObject)]
pub struct Photo {
    path: PathBuf,
    width: u32,
    height: u32,
    bytes: u64,
    /// In milliseconds since 1970.
    captured: Option<i64>,
    /// In seconds, for a video.
    time: Option<f64>,
    /// None if nothing is known.
    metadata: Option<PhotoMetadata>,
}

/// The fields that the package's `Metadata` has.
#[derive(IntoPyObject)]
pub struct PhotoMetadata {
    taken: Option<i64>,
    taken_from: Option<&'static str>,
    camera: Option<String>,
    lens: Option<String>,
    rating: Option<i8>,
    keywords: Vec<String>,
    caption: Option<String>,
    duration: Option<f64>,
    /// The latitude and the longitude; and the name, the town, the region and the country.
    place: Option<(f64, f64, [Option<String>; 4])>,
}

impl From<Metadata> for PhotoMetadata {
    fn from(
        Metadata { taken, taken_from, camera, lens, rating, keywords, caption, place, duration, .. }: Metadata,
    ) -> Self {
        let place = place.map(|place| {
            let [town, region, country] =
                [place.town(), place.region(), place.country()].map(|name| name.map(String::from));
            (place.latitude(), place.longitude(), [place.name(), town, region, country])
        });
        let (taken, taken_from) = (taken.map(|time| time.millis()), taken_from.map(|source| source.name()));
        Self {
            taken,
            taken_from,
            camera,
            lens,
            rating,
            keywords,
            caption,
            duration: duration.map(|duration| duration.as_secs_f64()),
            place,
        }
    }
}

impl From<&Image> for Photo {
    fn from(image: &Image) -> Self {
        let captured = image.facts.and_then(|facts| facts.captured).map(|time| time.millis());
        Self {
            path: image.path.clone(),
            width: image.width,
            height: image.height,
            bytes: image.bytes,
            captured,
            time: image.time.map(|time| time.as_secs_f64()),
            metadata: (*image.metadata != Metadata::default())
                .then(|| Metadata::clone(&image.metadata).into()),
        }
    }
}
