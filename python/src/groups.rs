//! Copies, clusters and albums.

use std::path::PathBuf;

use earthtone::{Album, AlbumOrder, Clustering, Copies, DuplicateSearch, Error, Member, Result};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::raised;
use crate::index::{Index, Photo, Scope};
use crate::work::{self, Control};

/// What the package's `Copy` has besides the fields of a photo.
#[derive(IntoPyObject)]
pub struct Standing {
    relation: &'static str,
    changes: Vec<&'static str>,
    verified: bool,
    hold: Option<&'static str>,
}

/// Each group's members with their distances from its medoid, and how many images have no signature of the kind.
type Clusters = (Vec<Vec<(Photo, f64)>>, usize);

fn find_copies(
    index: &earthtone::Index,
    scope: &Scope,
    (level, prefer): (&str, Vec<PathBuf>),
    control: &Control,
) -> Result<Vec<Copies>> {
    let mut search = DuplicateSearch::of_user()?;
    (search.level, search.prefer) = (level.parse()?, prefer);
    index.duplicates(&scope.0, &search, |progress| control.report(progress))
}

/// Each group's files, the one to keep first; and why that one leads.
#[pyfunction]
#[expect(clippy::type_complexity, reason = "Python takes it apart at once")]
pub fn duplicates(
    py: Python,
    index: &Index,
    scope: &Scope,
    level: &str,
    prefer: Vec<PathBuf>,
    listener: Option<Py<PyAny>>,
) -> PyResult<Vec<(Vec<(Photo, Standing)>, String)>> {
    let index = index.latest(py)?;
    let file = |member: Member| {
        let changes = member.changes.iter().map(|change| change.name()).collect();
        let (relation, hold) = (member.relation.name(), member.hold.map(|hold| hold.name()));
        (Photo::from(member.image), Standing { relation, changes, verified: member.verified, hold })
    };
    work::run_long(py, listener.as_ref(), |control| {
        let groups = find_copies(&index, scope, (level, prefer), control)?;
        let members = groups.par_iter().map(Copies::members);
        Ok(members
            .map(|(members, reason)| (members.into_iter().map(file).collect(), reason.to_string()))
            .collect())
    })
}

/// Each file that can go, and the one that must stay for it.
#[pyfunction]
pub fn spares(
    py: Python,
    index: &Index,
    scope: &Scope,
    level: &str,
    prefer: Vec<PathBuf>,
    listener: Option<Py<PyAny>>,
) -> PyResult<Vec<(PathBuf, PathBuf)>> {
    let index = index.latest(py)?;
    work::run_long(py, listener.as_ref(), |control| {
        let groups = find_copies(&index, scope, (level, prefer), control)?;
        let spares =
            groups.par_iter().filter(|_| control.goes_on().is_continue()).flat_map_iter(Copies::spares);
        Ok(spares.map(|spare| (spare.image.path, spare.keep.path)).collect())
    })
}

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
