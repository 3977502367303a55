//! Which source is believed, where several speak?

use super::dates::NamedTime;
use super::gazetteer;
use super::place::Place;
use super::position::Position;
use super::source::DateSource;
use super::statement::{DistinctNames, Statement};
use super::value::Metadata;
use crate::picture::CaptureTime;

const MINUTE: i64 = 60 * 1000;
const DAY: i64 = 24 * 60 * MINUTE;

/// What a maker's name has besides the brand, in lower case.
const COMPANY_WORDS: [&str; 15] = [
    "ag",
    "camera",
    "co",
    "company",
    "computer",
    "corp",
    "corporation",
    "eastman",
    "electronics",
    "imaging",
    "inc",
    "ltd",
    "optical",
    "photo",
    "techwin",
];

/// All that is said of one photo. Within a list the earlier is believed.
#[derive(Default)]
pub(super) struct Testimony {
    pub sidecars: Vec<Statement>,
    pub exif: Vec<Statement>,
    pub xmp: Vec<Statement>,
    pub iptc: Vec<Statement>,
    pub takeout: Vec<Statement>,
    pub png: Vec<Statement>,
    pub container: Vec<Statement>,
    pub name: Option<NamedTime>,
}

impl Testimony {
    pub fn weigh(&self) -> Metadata {
        let Self { sidecars, exif, xmp, iptc, takeout, png, container, .. } = self;
        // A camera knows best what it did, and programs keep what people write more faithfully than it does.
        let of_the_shot = || [sidecars, exif, container, xmp, takeout].into_iter().flatten();
        let of_the_owner = || [sidecars, takeout, xmp, iptc, exif, png, container].into_iter().flatten();

        let position = of_the_shot().find_map(|said| said.position);
        let (taken, taken_from) = self.date(position).unzip();
        let camera = of_the_shot()
            .find(|said| said.model.is_some())
            .or_else(|| of_the_shot().find(|said| said.make.is_some()));
        let lens = of_the_shot().find_map(|said| said.lens.as_ref());
        // Some phones describe each photo by their own name.
        let is_caption = |text: &&String| {
            !camera.is_some_and(|said| [&said.make, &said.model].contains(&&Some((*text).clone())))
        };
        let description = of_the_owner().find_map(|said| said.description.as_ref().filter(is_caption));
        Metadata {
            taken,
            taken_from,
            camera: camera.map(camera_name),
            lens: lens.or_else(|| exif.iter().find_map(|said| said.lens_range.as_ref())).cloned(),
            caption: description.or_else(|| of_the_owner().find_map(|said| said.title.as_ref())).cloned(),
            rating: of_the_owner().find_map(|said| said.rating),
            keywords: self.names(|said| &said.keywords),
            place: position.map(Place::at),
            duration: None,
            locations: self.names(|said| &said.locations),
        }
    }

    fn date(&self, position: Option<Position>) -> Option<(CaptureTime, DateSource)> {
        let Self { sidecars, exif, xmp, iptc, takeout, png, container, name } = self;
        let first = |lists: &[&Vec<Statement>], time: fn(&Statement) -> Option<CaptureTime>, source| {
            Some((lists.iter().copied().flatten().find_map(time)?, source))
        };
        let local = |(time, source)| (self.local(time, position), source);
        // A phone names a video by the clock at its start, and writes UTC at its end.
        let recorded = |(time, source): (CaptureTime, _)| match *name {
            Some(NamedTime::Local(named)) if named.millis().abs_diff(time.millis()) < DAY as u64 => {
                (named, DateSource::FileName)
            }
            _ => local((time, source)),
        };

        let shot = first(&[exif], |said| said.original, DateSource::Exif)
            .or_else(|| first(&[container], |said| said.original, DateSource::Container));
        // A sidecar that has only the day of the shot corrects nothing.
        let is_correction = |(time, _): &(CaptureTime, _)| {
            shot.is_none_or(|(shot, _)| time.millis() != shot.millis().div_euclid(DAY) * DAY)
        };
        let corrected = first(&[sidecars], |said| said.original, DateSource::Sidecar)
            .or_else(|| first(&[sidecars], |said| said.digitized, DateSource::Sidecar));
        (corrected.filter(is_correction).or(shot))
            .or_else(|| first(&[xmp], |said| said.original, DateSource::Xmp))
            .or_else(|| first(&[iptc], |said| said.original, DateSource::Iptc))
            .or_else(|| first(&[exif, xmp, iptc], |said| said.digitized, DateSource::Digitized))
            .or_else(|| first(&[takeout], |said| said.universal, DateSource::Takeout).map(local))
            .or_else(|| first(&[container], |said| said.universal, DateSource::Container).map(recorded))
            .or_else(|| first(&[png], |said| said.original, DateSource::PngText))
            .or_else(|| first(&[exif, xmp, sidecars], |said| said.universal, DateSource::Gps).map(local))
            .or_else(|| first(&[exif], |said| said.modified, DateSource::Modified))
            .or_else(|| match (*name)? {
                NamedTime::Day(time) | NamedTime::Local(time) => Some((time, DateSource::FileName)),
                NamedTime::Universal(time) => Some(local((time, DateSource::FileName))),
            })
    }

    /// What clocks showed at a time in UTC. It stays in UTC if nothing tells the zone.
    fn local(&self, universal: CaptureTime, position: Option<Position>) -> CaptureTime {
        let instant = universal.millis();
        let by_name = || {
            // Zones differ by whole quarters of an hour, and a name is given within seconds of the shot.
            let Some(NamedTime::Local(named)) = self.name else { return None };
            let gap = named.millis() - instant;
            let offset = (gap as f64 / (15 * MINUTE) as f64).round() as i64 * 15 * MINUTE;
            ((gap - offset).abs() <= 10_000 && offset.abs() <= 14 * 60 * MINUTE).then_some(offset)
        };
        let offset = (self.exif.iter().chain(&self.container).find_map(|said| said.offset))
            .or_else(|| Some(gazetteer::offset_from_utc(position?, instant)))
            .or_else(by_name);
        CaptureTime::from_millis(instant + offset.unwrap_or(0))
    }

    /// A sidecar's list replaces the file's, since that is how a keyword is taken off a photo. One that is damaged may
    /// lack some, and so only adds.
    fn names(&self, list: fn(&Statement) -> &DistinctNames) -> Vec<String> {
        /// IPTC cuts a keyword at 64 bytes and a place at 32, which may be a few less in whole characters.
        const CUT_LENGTHS: [std::ops::RangeInclusive<usize>; 2] = [30..=32, 61..=64];
        let sidecar = self.sidecars.iter().find(|said| !list(said).as_slice().is_empty());
        if let Some(sound) = sidecar.filter(|said| said.fault.is_none()) {
            return list(sound).as_slice().to_vec();
        }
        let mut names = DistinctNames::default();
        for name in sidecar.into_iter().chain(&self.xmp).flat_map(|said| list(said).as_slice()) {
            names.insert(name.clone());
        }
        for name in
            self.iptc.iter().chain(&self.exif).chain(&self.container).flat_map(|said| list(said).as_slice())
        {
            let may_be_cut = CUT_LENGTHS.iter().any(|lengths| lengths.contains(&name.len()));
            if !(may_be_cut && names.as_slice().iter().any(|whole| whole.starts_with(name))) {
                names.insert(name.clone());
            }
        }
        names.into_vec()
    }
}

/// `NIKON CORPORATION` and `NIKON D750` give the second, and `OLYMPUS IMAGING CORP.` and `E-M5` give `OLYMPUS E-M5`.
fn camera_name(said: &Statement) -> String {
    let (make, model) = (said.make.as_deref().unwrap_or_default(), said.model.as_deref().unwrap_or_default());
    let is_brand = |word: &&str| {
        let word = word.trim_end_matches('.');
        !word.is_empty() && !COMPANY_WORDS.iter().any(|other| other.eq_ignore_ascii_case(word))
    };
    let brand: Vec<_> = make.split([' ', ',']).filter(is_brand).collect();
    let is_repeated =
        |word: &&str| model.split([' ', '-', '_']).any(|other| other.eq_ignore_ascii_case(word));
    match () {
        () if model.is_empty() => make.into(),
        () if brand.is_empty() || brand.iter().any(is_repeated) => model.into(),
        () => format!("{} {model}", brand.join(" ")),
    }
}
