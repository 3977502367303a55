//! Images as Python gives them, and what is computed from one alone.

use std::path::{Path, PathBuf};
use std::time::Duration;

use earthtone::{Error, Example, Limits, Match, Picture, Rect, Request, Result, Words};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::raised;
use crate::signatures::Signature;
use crate::work;

/// The longer side at which pixels are kept when a region is cut from them, as the library does for a file.
const REGION_SIDE: u32 = 4096;

/// The x, y, width and height.
pub type Place = (u32, u32, u32, u32);

pub fn place_of(Rect { x, y, width, height }: Rect) -> Place {
    (x, y, width, height)
}

/// What stands for the thing searched for.
#[derive(FromPyObject)]
pub enum Source {
    Encoded(PyBackedBytes),
    /// The width, the height, and rows of RGBA.
    Pixels(u32, u32, PyBackedBytes),
    Signature(Signature),
    /// A video, and the seconds of one of its frames.
    Frame(PathBuf, f64),
    File(PathBuf),
}

impl Source {
    /// `side` is the longer side that the work needs of an image.
    pub fn with_example<T>(&self, side: u32, work: impl FnOnce(Example) -> Result<T>) -> Result<T> {
        match self {
            Self::File(path) => work(Example::File(path)),
            Self::Frame(path, seconds) => work(Example::Picture(&frame(path, Some(*seconds), side)?)),
            Self::Encoded(bytes) => work(Example::Bytes(bytes, "the bytes")),
            Self::Pixels(width, height, rgba) => {
                work(Example::Picture(&Picture::from_rgba_at(*width, *height, rgba, side)?))
            }
            Self::Signature(signature) => work(Example::Signature(&signature.0)),
        }
    }
}

pub fn request_for(kind: Option<&str>, region: Option<&str>) -> PyResult<Request> {
    let mut request = Request::default();
    request.kind = kind.map(str::parse).transpose().map_err(raised)?;
    request.region = region.map(str::parse).transpose().map_err(raised)?;
    Ok(request)
}

pub fn side_for(request: &Request) -> u32 {
    if request.region.is_some() { REGION_SIDE } else { request.kind_for_images().side() }
}

#[pyfunction]
pub fn signature_of(
    py: Python,
    image: Source,
    kind: Option<&str>,
    region: Option<&str>,
) -> PyResult<Signature> {
    let request = request_for(kind, region)?;
    let described =
        work::run(py, |_| image.with_example(side_for(&request), |example| request.describe(example)))?;
    Ok(Signature(described.signature.into()))
}

#[pyfunction]
pub fn regions(py: Python, image: Source, count: usize, kind: &str) -> PyResult<Vec<(Place, f32)>> {
    let kind: Match = kind.parse().map_err(raised)?;
    let find =
        |example: Example| Ok(example.picture(kind.side(), &Limits::default())?.regions_by(kind, count));
    let regions = work::run(py, |_| image.with_example(kind.side(), find))?;
    Ok(regions.into_iter().map(|region| (place_of(region.rect), region.score)).collect())
}

/// With whether the text was cut.
#[pyfunction]
pub fn regions_named(
    py: Python,
    image: Source,
    count: usize,
    text: &str,
) -> PyResult<(Vec<(Place, f32)>, bool)> {
    work::run(py, |_| {
        let words = Words::new(text)?;
        let find =
            |example: Example| example.picture(Words::SIDE, &Limits::default())?.regions_named(&words, count);
        let regions = image.with_example(Words::SIDE, find)?;
        Ok((
            regions.into_iter().map(|region| (place_of(region.rect), region.score)).collect(),
            words.is_cut(),
        ))
    })
}

/// A PNG file.
#[pyfunction]
pub fn thumbnail(py: Python, path: PathBuf, seconds: Option<f64>, side: u32) -> PyResult<Vec<u8>> {
    work::run(py, |_| {
        let picture = frame(&path, seconds, side)?;
        encode(&picture).map_err(|error| Error::Invalid(error.to_string()))
    })
}

fn frame(path: &Path, seconds: Option<f64>, side: u32) -> Result<Picture> {
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Picture::open_moment(path, time, side, &Limits::default())
}

fn encode(picture: &Picture) -> Result<Vec<u8>, png::EncodingError> {
    let (mut file, (width, height)) = (Vec::new(), picture.reduced_size());
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(picture.rgba())?;
    writer.finish().map(|()| file)
}
