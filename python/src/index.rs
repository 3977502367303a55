//! An index of images: keeping it up to date, and searching it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use earthtone::{Filter, Refresh, Result, SearchLine, Skipped, Writer, user};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::raised;
use crate::photos::Photo;
use crate::pictures::request_for;
use crate::search::{Answer, Asked};
use crate::work;

#[derive(IntoPyObject)]
pub struct Summary {
    added: usize,
    updated: usize,
    moved: usize,
    removed: usize,
    unchanged: usize,
    metadata_updated: usize,
    videos: usize,
    unread_videos: usize,
    video_fault: Option<String>,
    in_cloud: usize,
    left_out: BTreeMap<String, usize>,
    skipped: Vec<(PathBuf, String)>,
    absent: Vec<(PathBuf, String)>,
    warnings: Vec<(PathBuf, String)>,
}

#[pyfunction]
pub fn resolve(path: PathBuf) -> PyResult<PathBuf> {
    earthtone::resolve(path).map_err(raised)
}

#[pyfunction]
pub fn library_folder() -> Option<PathBuf> {
    user::library_folder()
}

/// Each filter's name, help and choices.
#[pyfunction]
pub fn filters() -> Vec<(&'static str, &'static str, Vec<&'static str>)> {
    Filter::ALL.iter().map(|filter| (filter.name(), filter.about(), filter.choices())).collect()
}

#[pyclass(frozen)]
pub struct Scope(pub earthtone::Scope);

#[pymethods]
impl Scope {
    #[new]
    fn new(under: Vec<PathBuf>, filters: Vec<(String, Vec<String>)>) -> PyResult<Self> {
        let mut scope = under.iter().try_fold(Default::default(), earthtone::Scope::under).map_err(raised)?;
        for (name, values) in filters {
            let unknown = || PyTypeError::new_err(format!("got an unexpected keyword argument '{name}'"));
            scope = scope.filtered(Filter::named(&name).ok_or_else(unknown)?, &values).map_err(raised)?;
        }
        Ok(Self(scope))
    }
}

/// A search line: each phrase's text and sense, the things among them, and the scope with its filters.
type Reading = (Vec<(String, &'static str)>, Option<String>, Scope);

#[pyclass(frozen)]
pub struct Index {
    folder: PathBuf,
    /// It is locked only under the GIL, so never at the moment of a fork.
    snapshot: Mutex<Option<Arc<earthtone::Index>>>,
}

impl Index {
    /// The last commit, whoever made it.
    pub fn latest(&self, _: Python) -> PyResult<Arc<earthtone::Index>> {
        let mut snapshot = self.snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        let current = snapshot.take().filter(|index| index.is_current());
        let index = current.map_or_else(|| earthtone::Index::open(&self.folder).map(Arc::new), Ok);
        Ok(snapshot.insert(index.map_err(raised)?).clone())
    }

    /// Windows removes no segment that is still mapped.
    fn release(&self, _: Python) {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new(folder: PathBuf) -> Self {
        Self { folder, snapshot: Mutex::new(None) }
    }

    fn count(&self, py: Python) -> PyResult<usize> {
        if earthtone::Index::exists(&self.folder) { Ok(self.latest(py)?.len()) } else { Ok(0) }
    }

    fn roots(&self, py: Python) -> PyResult<Vec<PathBuf>> {
        Ok(self.latest(py)?.roots().map(|root| root.path.clone()).collect())
    }

    fn photos(&self, py: Python, scope: &Scope, by_date: bool) -> PyResult<Vec<Photo>> {
        let index = self.latest(py)?;
        work::run(py, |_| {
            let ids = if by_date { index.ids_by_date(&scope.0) } else { index.ids(&scope.0) }?;
            ids.into_iter().map(|id| Ok(Photo::from(&index.image(id)?))).collect()
        })
    }

    fn undated(&self, py: Python, scope: &Scope) -> PyResult<usize> {
        let index = self.latest(py)?;
        work::run(py, |_| index.undated(&scope.0))
    }

    fn best_kind(&self, py: Python) -> PyResult<&'static str> {
        let index = self.latest(py)?;
        work::run(py, |_| Ok(index.best_kind()?.name()))
    }

    /// Reads a line by what the images in `folders` have, and narrows `scope` by it.
    fn read(&self, py: Python, line: &str, folders: &Scope, scope: &Scope) -> PyResult<Reading> {
        let index = self.latest(py)?;
        work::run(py, |_| {
            let line = SearchLine::new(line, &index, &folders.0)?;
            let phrases = line.phrases().iter().map(|phrase| (phrase.text.clone(), phrase.sense.name()));
            Ok((phrases.collect(), line.words(), Scope(line.narrow(scope.0.clone())?)))
        })
    }

    /// The `choices` are whether to prune, to read videos, and to open what is only in the cloud.
    fn refresh(
        &self,
        py: Python,
        paths: Vec<PathBuf>,
        kinds: Vec<String>,
        exclude: Option<Vec<String>>,
        choices: (bool, bool, bool),
        listener: Option<Py<PyAny>>,
    ) -> PyResult<Summary> {
        let mut settings = Refresh::default();
        settings.with = kinds.iter().map(|kind| kind.parse()).collect::<Result<_>>().map_err(raised)?;
        (settings.exclude, (settings.prune, settings.videos, settings.limits.reads_cloud)) =
            (exclude, choices);
        self.release(py);
        let done = work::run_long(py, listener.as_ref(), |control| {
            Writer::open(&self.folder)?.refresh(&paths, &settings, |progress| control.report(progress))
        })?;
        let listed =
            |entries: Vec<Skipped>| entries.into_iter().map(|entry| (entry.path, entry.reason)).collect();
        Ok(Summary {
            added: done.added,
            updated: done.updated,
            moved: done.moved,
            removed: done.removed,
            unchanged: done.unchanged,
            metadata_updated: done.metadata_updated,
            videos: done.videos,
            unread_videos: done.unread_videos,
            video_fault: done.video_fault,
            in_cloud: done.in_cloud,
            left_out: done.left_out,
            skipped: listed(done.skipped),
            absent: listed(done.absent),
            warnings: done
                .warnings
                .into_iter()
                .map(|entry| (entry.path, entry.warning.to_string()))
                .chain(done.metadata_warnings.into_iter().map(|entry| (entry.path, entry.reason)))
                .collect(),
        })
    }

    fn remove(&self, py: Python, paths: Vec<PathBuf>) -> PyResult<usize> {
        self.latest(py)?;
        self.release(py);
        work::run_long(py, None, |_| Ok(Writer::open(&self.folder)?.remove(&paths)?.into_iter().sum()))
    }

    /// Returns how many files were damaged.
    fn repair(&self, py: Python) -> PyResult<usize> {
        self.release(py);
        work::run_long(py, None, |_| Ok(Writer::repair(&self.folder)?.faults.len()))
    }

    /// `what` is the kind, the region and the usual kind, and `limit` the count and the greatest distance.
    fn search(
        &self,
        py: Python,
        asked: Asked,
        what: (Option<String>, Option<String>, String),
        limit: (Option<usize>, Option<f64>),
        scope: &Scope,
    ) -> PyResult<Answer> {
        let (index, mut request) = (self.latest(py)?, request_for(what.0.as_deref(), what.1.as_deref())?);
        request.usual_kind = what.2.parse().map_err(raised)?;
        ((request.count, request.max_distance), request.scope) = (limit, scope.0.clone());
        work::run(py, |control| asked.answer(&index, request, control))
    }
}
