//! Copies, spares and the trash.

use std::collections::HashSet;
use std::path::PathBuf;

use earthtone::{Copies, DuplicateSearch, Error, Member, Moves, Refresh, Result, Spare, Trash};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::index::{Index, Scope};
use crate::photos::Photo;
use crate::work::{self, Control};

/// What the package's `Copy` has besides the fields of a photo.
#[derive(IntoPyObject)]
pub struct Standing {
    relation: &'static str,
    changes: Vec<&'static str>,
    verified: bool,
    hold: Option<&'static str>,
    has: Vec<String>,
}

/// The level; and the folders to prefer, to keep and to compare against.
type Setting = (String, Vec<PathBuf>, Vec<PathBuf>, Vec<PathBuf>);
/// Each file that was moved with what stayed for it, and each that was left with the cause.
type Report = (Vec<(PathBuf, PathBuf)>, Vec<(PathBuf, String)>);

fn scope_of(paths: &[PathBuf]) -> Result<Option<earthtone::Scope>> {
    (!paths.is_empty())
        .then(|| paths.iter().try_fold(Default::default(), earthtone::Scope::under))
        .transpose()
}

fn search_of((level, prefer, keep, against): Setting) -> Result<DuplicateSearch> {
    let mut search = DuplicateSearch::of_user()?;
    (search.level, search.prefer) = (level.parse()?, prefer);
    (search.keep, search.against) = (scope_of(&keep)?, scope_of(&against)?);
    Ok(search)
}

fn find_spares(
    index: &earthtone::Index,
    scope: &earthtone::Scope,
    setting: Setting,
    control: &Control,
) -> Result<Vec<Spare>> {
    let groups = index.duplicates(scope, &search_of(setting)?, |progress| control.report(progress))?;
    Ok(groups.par_iter().filter(|_| control.goes_on().is_continue()).flat_map_iter(Copies::spares).collect())
}

/// Each group's files, the one to keep first; and why that one leads.
#[pyfunction]
#[expect(clippy::type_complexity, reason = "Python takes it apart at once")]
pub fn duplicates(
    py: Python,
    index: &Index,
    scope: &Scope,
    setting: Setting,
    listener: Option<Py<PyAny>>,
) -> PyResult<Vec<(Vec<(Photo, Standing)>, String)>> {
    let index = index.latest(py)?;
    let file = |member: Member| {
        let changes = member.changes.iter().map(|change| change.name()).collect();
        let (relation, hold) = (member.relation.name(), member.hold.map(|hold| hold.name()));
        (
            Photo::from(member.image),
            Standing { relation, changes, verified: member.verified, hold, has: member.has },
        )
    };
    work::run_long(py, listener.as_ref(), |control| {
        let groups = index.duplicates(&scope.0, &search_of(setting)?, |progress| control.report(progress))?;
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
    setting: Setting,
    listener: Option<Py<PyAny>>,
) -> PyResult<Vec<(PathBuf, PathBuf)>> {
    let index = index.latest(py)?;
    work::run_long(py, listener.as_ref(), |control| {
        let spares = find_spares(&index, &scope.0, setting, control)?;
        Ok(spares.into_iter().map(|spare| (spare.image.path, spare.keep.path)).collect())
    })
}

#[pyfunction]
pub fn unmatched(
    py: Python,
    index: &Index,
    scope: &Scope,
    setting: Setting,
    listener: Option<Py<PyAny>>,
) -> PyResult<Vec<PathBuf>> {
    let index = index.latest(py)?;
    work::run_long(py, listener.as_ref(), |control| {
        index.unmatched(&scope.0, &search_of(setting)?, |progress| control.report(progress))
    })
}

/// The pairs are only a claim. They are compared again, and just those that are still spare are moved.
#[pyfunction]
pub fn trash(
    py: Python,
    index: &Index,
    folder: PathBuf,
    claimed: Vec<(PathBuf, PathBuf)>,
    listener: Option<Py<PyAny>>,
) -> PyResult<Report> {
    let index = index.latest(py)?;
    work::run_long(py, listener.as_ref(), |control| {
        let (asked, keep): (Vec<_>, Vec<_>) = claimed.into_iter().unzip();
        let asked: Vec<_> = asked.iter().map(earthtone::resolve).collect::<Result<_>>()?;
        let Some(scope) = scope_of(&[&asked[..], &keep].concat())? else { return Ok(Report::default()) };
        let spares = find_spares(&index, &scope, ("copy".into(), Vec::new(), keep, Vec::new()), control)?;
        let moves = Trash::of_user()?.take(&spares, |progress| control.report(progress))?;
        let (moved, mut left) = report(moves, folder)?;
        let spares: HashSet<_> = spares.iter().map(|spare| &spare.image.path).collect();
        left.extend(
            asked
                .into_iter()
                .filter(|path| !spares.contains(path))
                .map(|path| (path, "it is not spare".into())),
        );
        Ok((moved, left))
    })
}

#[pyfunction]
pub fn restore(py: Python, folder: PathBuf, listener: Option<Py<PyAny>>) -> PyResult<Report> {
    work::run_long(py, listener.as_ref(), |control| {
        let trash = Trash::of_user()?;
        let Some(last) = trash.runs()?.into_iter().next() else { return Ok(Report::default()) };
        report(trash.restore(&last, |progress| control.report(progress))?, folder)
    })
}

/// Also brings the index up to date.
fn report(moves: Moves, folder: PathBuf) -> Result<Report> {
    match moves.update_index(folder, &Refresh::default()) {
        Ok(()) | Err(Error::Locked { .. }) => {}
        Err(error) => return Err(error),
    }
    let left = moves.left.into_iter().map(|left| (left.path, left.reason)).collect();
    Ok((moves.moved.into_iter().map(|file| (file.path, file.keep)).collect(), left))
}
