//! What `regions --out` writes, and under which names.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use image::imageops;

use crate::cli::console::{Outcome, at};
use crate::cli::files::{Input, Protected, check_format};
use crate::render::{highlight, pixels_of};
use earthtone::{Picture, Region, Result, mark};

/// Photos in these formats are written as JPEG, unless they have transparency. All else becomes PNG.
const LOSSY: [&str; 8] = ["jpg", "jpeg", "jpe", "jfif", "heic", "heif", "avif", "jxl"];

/// An image to look at.
pub(super) struct Subject {
    pub input: Input,
    /// Its path within the folder that was named, or else its name.
    pub relative: PathBuf,
}

pub(super) struct RegionFiles {
    protected: Protected<'static>,
    crop: bool,
    names: Names,
}

enum Names {
    File(PathBuf),
    /// For each image, a path without extension that no other has, and whether the image was stored with loss.
    InFolder(Vec<(OsString, bool)>),
}

impl RegionFiles {
    /// `out` is a folder if it is one already, ends in a separator or has no extension. Else it is a file, which
    /// takes an image that was named `alone`.
    pub fn new(out: &Path, crop: bool, alone: bool, subjects: &[Subject]) -> Outcome<Self> {
        let protected = Protected::new(subjects.iter().map(|subject| &subject.input.path), None);
        let is_folder = out.is_dir()
            || out.to_string_lossy().ends_with(is_separator)
            || (out.extension().is_none() && !out.exists() && out != Path::new("-"));
        let names = if is_folder {
            std::fs::create_dir_all(out).map_err(at(out))?;
            Names::InFolder(stems(out, subjects))
        } else if alone {
            protected.destination(out)?;
            check_format(out)?;
            Names::File(out.into())
        } else {
            let out = out.display();
            return Err(format!(
                "{out}: one file cannot hold several images; name a folder, as in --out regions/"
            )
            .into());
        };
        Ok(Self { protected, crop, names })
    }

    /// Writes the files of the subject with this number, and returns their paths.
    pub fn write(&self, number: usize, picture: &Picture, regions: &[Region]) -> Result<Vec<PathBuf>> {
        let (mut pixels, size) = (pixels_of(picture), (picture.width(), picture.height()));
        let boxes: Vec<_> = regions.iter().map(|region| region.rect).collect();
        let opaque = pixels.pixels().all(|pixel| pixel[3] == u8::MAX);
        let write = |crop, image| {
            let path = self.name(number, crop, opaque);
            if let (Names::InFolder(_), Some(folder)) = (&self.names, path.parent()) {
                std::fs::create_dir_all(folder).map_err(at(folder))?;
            }
            let destination = self.protected.destination(&path)?;
            destination
                .write_image(&image, if self.crop { mark::as_crop } else { mark::as_drawing })
                .map(|()| destination.real)
        };
        if !self.crop {
            highlight(&mut pixels, size, &boxes);
            return Ok(vec![write(None, pixels)?]);
        }
        let held = boxes.iter().map(|rect| rect.rescale(size, pixels.dimensions()));
        let crops =
            held.map(|rect| imageops::crop_imm(&pixels, rect.x, rect.y, rect.width, rect.height).to_image());
        (1..).zip(crops).map(|(place, crop)| write(Some(place), crop)).collect()
    }

    fn name(&self, number: usize, crop: Option<usize>, opaque: bool) -> PathBuf {
        match (&self.names, crop) {
            (Names::File(file), None | Some(1)) => file.clone(),
            (Names::File(file), Some(place)) => {
                let extension = file.extension().unwrap_or_default().display();
                extended(file.with_extension(""), &format!("-{place}.{extension}")).into()
            }
            (Names::InFolder(stems), _) => {
                let (stem, lossy) = &stems[number];
                let what = crop.map_or_else(|| "regions".into(), |place| format!("region-{place}"));
                extended(stem, &format!("-{what}.{}", if *lossy && opaque { "jpg" } else { "png" })).into()
            }
        }
    }
}

fn extended(start: impl Into<OsString>, end: &str) -> OsString {
    let mut name = start.into();
    name.push(end);
    name
}

/// Namesakes get `~2`, `~3` and so on. Case does not tell names apart, since on many disks it does not.
fn stems(folder: &Path, subjects: &[Subject]) -> Vec<(OsString, bool)> {
    let key = |stem: &OsString| stem.to_string_lossy().to_lowercase();
    // For each name in use, the last number that its namesakes were given.
    let mut taken = HashMap::<String, usize>::new();
    let stem = |Subject { input, relative }: &Subject| {
        let name = if input.file().is_some() { relative.with_extension("") } else { "stdin".into() };
        let plain = folder.join(name).into_os_string();
        let mut stem = plain.clone();
        while taken.contains_key(&key(&stem)) {
            let number = taken.entry(key(&plain)).and_modify(|number| *number += 1).or_default();
            stem = extended(&plain, &format!("~{number}"));
        }
        taken.insert(key(&stem), 1);
        (
            stem,
            relative.extension().is_some_and(|own| LOSSY.iter().any(|lossy| own.eq_ignore_ascii_case(lossy))),
        )
    };
    subjects.iter().map(stem).collect()
}
