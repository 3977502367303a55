//! An index of images: keeping it up to date, and searching it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use earthtone::{Filter, Hit, Image, Metadata, Refresh, Result, Skipped, Writer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::raised;
use crate::pictures::{Place, Source, place_of, request_for, side_for};
use crate::work;

/// The fields that the package's `Photo` has.
#[derive(IntoPyObject)]
pub struct Photo {
    path: PathBuf,
    width: u32,
    height: u32,
    bytes: u64,
    /// In milliseconds since 1970.
    captured: Option<i64>,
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
    /// The latitude and the longitude; and the name, the town, the region and the country.
    place: Option<(f64, f64, [Option<String>; 4])>,
}

impl From<Metadata> for PhotoMetadata {
    fn from(
        Metadata { taken, taken_from, camera, lens, rating, keywords, caption, place, .. }: Metadata,
    ) -> Self {
        let place = place.map(|place| {
            let [town, region, country] =
                [place.town(), place.region(), place.country()].map(|name| name.map(String::from));
            (place.latitude(), place.longitude(), [place.name(), town, region, country])
        });
        let (taken, taken_from) = (taken.map(|time| time.millis()), taken_from.map(|source| source.name()));
        Self { taken, taken_from, camera, lens, rating, keywords, caption, place }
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
            metadata: (*image.metadata != Metadata::default())
                .then(|| Metadata::clone(&image.metadata).into()),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Summary {
    added: usize,
    updated: usize,
    moved: usize,
    removed: usize,
    unchanged: usize,
    metadata_updated: usize,
    skipped: Vec<(PathBuf, String)>,
    absent: Vec<(PathBuf, String)>,
    warnings: Vec<(PathBuf, String)>,
}

/// Each hit with its distance, whether its file is missing, and the part that matches; then how many images have no
/// signature of the kind, and the damage in spite of which the query was read.
type Answer = (Vec<(Photo, f64, bool, Option<Place>)>, usize, Option<String>);

#[pyfunction]
pub fn resolve(path: PathBuf) -> PyResult<PathBuf> {
    earthtone::resolve(path).map_err(raised)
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

    fn refresh(
        &self,
        py: Python,
        paths: Vec<PathBuf>,
        kinds: Vec<String>,
        exclude: Option<Vec<String>>,
        prune: bool,
        listener: Option<Py<PyAny>>,
    ) -> PyResult<Summary> {
        let mut settings = Refresh::default();
        settings.with = kinds.iter().map(|kind| kind.parse()).collect::<Result<_>>().map_err(raised)?;
        (settings.exclude, settings.prune) = (exclude, prune);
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

    /// `what` is the kind and the region, and `limit` the count and the greatest distance.
    fn search(
        &self,
        py: Python,
        source: Source,
        what: (Option<String>, Option<String>),
        limit: (Option<usize>, Option<f64>),
        scope: &Scope,
        locate: bool,
    ) -> PyResult<Answer> {
        let (index, mut request) = (self.latest(py)?, request_for(what.0.as_deref(), what.1.as_deref())?);
        ((request.count, request.max_distance), request.scope) = (limit, scope.0.clone());
        work::run(py, |control| {
            let query = source.with_example(side_for(&request), |example| request.query(example))?;
            let answer = index.search(&query, request.limit()?)?;
            let side = side_for(&request).max(earthtone::Match::Content.side());
            let locator = locate
                .then(|| source.with_example(side, |example| request.locator(example, &query)))
                .transpose()?;
            let found = |Hit { image, distance, .. }: &Hit| {
                let whole = (0, 0, image.width, image.height);
                let locator = locator.as_ref().filter(|_| control.goes_on().is_continue());
                let located =
                    locator.and_then(|locator| Some(locator.locate(image).ok()?.map_or(whole, place_of)));
                (Photo::from(image), *distance, image.is_missing(), located)
            };
            // Only locating is worth waking other threads for.
            let hits =
                answer.hits.par_iter().with_min_len(if locate { 1 } else { 1024 }).map(found).collect();
            Ok((hits, answer.unseen, query.warning().map(|warning| warning.to_string())))
        })
    }
}
