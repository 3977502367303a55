//! Clusters and albums.

use earthtone::{Album, AlbumOrder, Clustering, Error};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::index::{Index, Scope};
use crate::photos::Photo;
use crate::work;

/// Each group's members with their distances from its medoid, and how many images have no signature of the kind.
type Clusters = (Vec<Vec<(Photo, f64)>>, usize);

#[pyfunction]
pub fn clusters(
    py: Python,
    index: &Index,
    scope: &Scope,
    setting: (usize, String, u64),
    listener: Option<Py<PyAny>>,
) -> PyResult<Clusters> {
    let (count, kind, seed) = setting;
    let (index, mut clustering) = (index.latest(py)?, Clustering::new(count));
    (clustering.kind, clustering.seed) = (kind.parse().map_err(raised)?, seed);
    let found = work::run_long(py, listener.as_ref(), |control| {
        index.clusters(&scope.0, &clustering, |progress| control.report(progress))
    })?;
    let members = found.groups.iter().map(|group| group.members.iter());
    let groups = members.map(|members| members.map(|(image, distance)| (image.into(), *distance)).collect());
    Ok((groups.collect(), found.unseen))
}

/// Each album's images, its name and its colour.
#[pyfunction]
pub fn albums(
    py: Python,
    index: &Index,
    scope: &Scope,
    by: &str,
    min_size: Option<usize>,
) -> PyResult<Vec<(Vec<Photo>, String, String)>> {
    let index = index.latest(py)?;
    let order = match by {
        "hue" => AlbumOrder::Hue,
        "lightness" => AlbumOrder::Lightness,
        _ => return Err(raised(Error::Invalid(format!("{by:?} is no order; give hue or lightness")))),
    };
    let albums = work::run_long(py, None, |_| {
        let usual = || index.ids(&scope.0).map(|all| Album::usual_min_size(all.len()));
        index.albums(&scope.0, order, min_size.map_or_else(usual, Ok)?)
    })?;
    let described = |Album { images, name, accent: [red, green, blue], .. }| {
        (images.iter().map(Photo::from).collect(), name, format!("#{red:02x}{green:02x}{blue:02x}"))
    };
    Ok(albums.into_iter().map(described).collect())
}
